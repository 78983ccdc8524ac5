from exergymap.publish.map_page import MapPage
from exergymap.publish.scene import Scene
from exergymap.publish.seasonal_sheet import draw_seasonal_sheet, sheet_layers
from exergymap.publish.style import use_style
from exergymap.publish.validation_chart import draw_validation_chart
from exergymap.regions.layers import LayerSet
from exergymap.stages.job import Job
from exergymap.terrain.area import Area


def run(job: Job) -> None:
    use_style()
    settings, layers = job.settings, LayerSet(job.work, job.technology)
    if layers.records:
        scene = Scene(Area.load(job.work / "area.json"), layers, settings["mask_lakes"])
        page = MapPage(scene, settings["title"], job.credits(), settings["dpi"])
        kinds = {"png": ("maps", False), "error_png": ("error_maps", True)}
        for folder, of_error in (kinds[kind] for kind in settings["pictures"]):
            for variable, records in layers.by_variable().items():
                page.begin(variable, of_error)
                for layer in map(layers.read, records):
                    with job.publish(f"{folder}/{layer.name}.png") as path:
                        page.draw(layer, path)
                job.say(f"Drew {folder}/{variable}.")
        if "png" in settings["pictures"] and sheet_layers(layers):
            with job.publish(f"sheets/{job.technology}_seasonal.png") as path:
                draw_seasonal_sheet(path, scene, settings["title"], job.credits(), settings["dpi"])
    if "png" in settings["pictures"]:
        for variable, records in layers.by_variable().items():
            scores, found = [r["scores"] for r in records], layers.index["diagnostics"][variable]
            with job.publish(f"charts/validation_{variable}.png") as path:
                draw_validation_chart(path, settings["title"], scores, found, settings["dpi"])
    job.write_manifest("maps")

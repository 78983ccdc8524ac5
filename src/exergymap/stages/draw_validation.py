from exergymap.files import read_json
from exergymap.publish.style import use_style
from exergymap.publish.validation_chart import draw_validation_chart
from exergymap.stages.job import Job


def run(job: Job) -> None:
    use_style()
    index = read_json(job.work / f"layers-{job.technology}.json")
    for variable, diagnostics in index["diagnostics"].items():
        if scores := [r["scores"] for r in index["layers"] if r["variable"] == variable]:
            with job.publish(f"charts/validation_{variable}.png") as path:
                draw_validation_chart(
                    path, job.settings["title"], scores, diagnostics, job.settings["dpi"]
                )
    job.write_manifest("validation")

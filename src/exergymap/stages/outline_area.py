from exergymap.stages.job import Job
from exergymap.terrain.area import load_area


def run(job: Job) -> None:
    area = load_area(job.settings["boundary"], job.settings["boundary_layer"])
    job.warn(area.notes)
    area.save(job.work / "area.json")

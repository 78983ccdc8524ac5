from exergymap.regions.layers import save_grid
from exergymap.stages.job import Job
from exergymap.terrain.area import Area
from exergymap.terrain.grid import land_mask, plan_grid


def run(job: Job) -> None:
    area = Area.load(job.work / "area.json")
    grid = plan_grid(area, job.settings["resolution_km"], job.settings["crs"])
    mask = land_mask(area, grid, job.settings["mask_lakes"])
    save_grid(job.work / "grid.npz", grid, mask)
    job.say(f"Planned {mask.sum():,} cells of {grid.resolution_km:g} km.")

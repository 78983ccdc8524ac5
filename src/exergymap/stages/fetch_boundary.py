from exergymap.fetch.client import Client
from exergymap.fetch.files import fetch_provinces
from exergymap.files import write_json
from exergymap.stages.job import Job


def run(job: Job) -> None:
    job.say("Fetching Natural Earth's provinces.")
    path = fetch_provinces(Client(job.download_settings(), job.say))
    write_json(job.work / "fetched-boundary.json", {"files": [str(path)]})

from exergymap.files import write_text
from exergymap.stages.job import Job


def run(job: Job) -> None:
    measured, complete = job.work / "measured.json", job.work / "network.json"
    if not job.settings["satellite_sources"]:  # the usual case, which should cost no imports
        write_text(complete, measured.read_text(encoding="utf-8"))
        return
    from exergymap.fetch.client import Client
    from exergymap.fetch.nasa_power import add_irradiation
    from exergymap.regions.network import Network

    network, client = Network.load(measured), Client(job.download_settings(), job.say)
    for source in job.sources("satellite_sources"):
        notes = add_irradiation(client, source, network.stations)
        network.notes += notes
        job.warn(notes)
    network.save(complete)

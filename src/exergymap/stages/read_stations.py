from pydantic import TypeAdapter

from exergymap.climate.sources import StationStore
from exergymap.config.sources import Source
from exergymap.regions.gathering import gather
from exergymap.stages.job import STATION_STORE, Job
from exergymap.terrain.area import Area


def run(job: Job) -> None:
    settings, store = job.settings, StationStore(STATION_STORE)
    network = gather(
        TypeAdapter(list[Source]).validate_python(settings["stations"]),
        Area.load(job.work / "area.json"),
        settings["station_buffer_km"],
        settings["quality"]["min_completeness"],
        store,
    )
    job.say(
        f"Using {len(network.stations)} stations; read {store.files_read} of "
        f"{len(store.used)} files anew."
    )
    job.warn(network.notes)
    network.save(job.work / "network.json", store.used)

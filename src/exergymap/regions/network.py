"""The stations that serve a region, as the later stages load them."""

from dataclasses import dataclass, field
from pathlib import Path

from exergymap.climate.station import Station, from_record, to_record
from exergymap.files import read_json, write_json

FEWEST_STATIONS = 4  # three to fit a variogram, and one to test it


@dataclass
class Network:
    stations: list[Station]
    dropped: list[Station] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    store_entries: list[str] = field(default_factory=list)

    def save(self, path: Path) -> None:
        records = {k: [to_record(s) for s in getattr(self, k)] for k in ("stations", "dropped")}
        write_json(path, {**records, "notes": self.notes, "store_entries": self.store_entries})

    @classmethod
    def load(cls, path: Path) -> "Network":
        stored = read_json(path)
        stations, dropped = ([from_record(r) for r in stored[k]] for k in ("stations", "dropped"))
        return cls(stations, dropped, stored["notes"], stored["store_entries"])

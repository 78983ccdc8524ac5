"""Reading a source's files, and keeping each result so that no file is read twice."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from exergymap.climate.epw import read_epw
from exergymap.climate.normals import read_normals
from exergymap.climate.station import Series, Station, from_record, to_record
from exergymap.climate.summary import summarise
from exergymap.config.sources import FileSource
from exergymap.files import atomic, digest, fingerprint, product_fingerprint, read_json, write_json

Reader = Callable[[Path, Any, list[str]], Iterator[Station]]
READERS: dict[str, Reader] = {"table": read_normals, "epw": read_epw}


class StationStore:
    """Summarised stations by the checksum of their file and settings, shared by all regions.

    With no folder nothing is kept, and the hours are dropped once they are summarised.
    """

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self.used: list[str] = []
        self.files_read = 0

    def read(
        self, path: Path, source: FileSource, min_completeness: float, notes: list[str]
    ) -> list[Station]:
        settings = source.model_dump(exclude={"path", "credit"})
        entry = digest(product_fingerprint(), path, fingerprint(path), settings, min_completeness)
        self.used.append(entry)
        if self.folder and (index := self.folder / f"{entry}.json").exists():
            stored = read_json(index)
            notes += stored["notes"]
            return [from_record(record) for record in stored["stations"]]
        self.files_read += 1
        own_notes: list[str] = []
        stations = [
            self._stow(summarise(station, source, min_completeness), f"{entry}-{number}.npz")
            for number, station in enumerate(READERS[settings["source"]](path, source, own_notes))
        ]
        if self.folder:
            content = {"notes": own_notes, "stations": [to_record(s) for s in stations]}
            write_json(self.folder / f"{entry}.json", content)
        notes += own_notes
        return stations

    def _stow(self, station: Station, name: str) -> Station:
        series = station.series
        if series is None:
            return station
        if self.folder:
            with atomic(self.folder / name) as partial, partial.open("wb") as file:
                arrays: dict[str, Any] = {
                    "time": series.time,
                    "utc_offset": series.utc_offset,
                    **series.values,
                }
                np.savez(file, **arrays)
        files = {quantity: name for quantity in ("wind_speed", "ghi") if station.has(quantity)}
        return replace(station, series=None, series_files=files)

    def hours(self, station: Station, quantity: str) -> Series | None:
        if self.folder is None or quantity not in station.series_files:
            return None
        with np.load(self.folder / station.series_files[quantity]) as stored:
            values = dict(stored)
        return Series(values.pop("time"), utc_offset=float(values.pop("utc_offset")), values=values)

"""Any time series as CSV or Excel."""

from collections.abc import Iterator
from pathlib import Path

from exergymap.climate import columns, records
from exergymap.climate.station import Station
from exergymap.config.sources import SeriesSource


def read_series(path: Path, source: SeriesSource, notes: list[str]) -> Iterator[Station]:
    table = columns.read_station_table(path, source, records.WANTED, records.EXPECTED)
    return records.stations_of(table, source, path, notes)

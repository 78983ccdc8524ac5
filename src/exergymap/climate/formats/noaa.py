"""NOAA's hourly archives, GHCNh and ISD-Lite, and NREL's TMY3 years."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from exergymap.climate import columns, records
from exergymap.climate.formats.epw import typical_period
from exergymap.climate.station import Station
from exergymap.config.sources import FileSource, SeriesSource
from exergymap.errors import InputError
from exergymap.inputs.cells import parse_number
from exergymap.inputs.table import Table, read_table
from exergymap.inputs.text import decode, read_bytes

# `altimeter` and `sea_level_pressure` are reduced to sea level, so neither is read.
_GHCNH_VALUES = {
    "temperature": "air_temperature_c",
    "dew_point_temperature": "dew_point_c",
    "station_level_pressure": "pressure_hpa",
    "wind_speed": "wind_speed_m_s",
    "relative_humidity": "relative_humidity_pct",
}
_GHCNH = (
    _GHCNH_VALUES
    | {"station": "station_id", "station_name": "name", "elevation": "elevation_m"}
    | {
        name: name
        for name in (
            "station_id",
            "latitude",
            "longitude",
            "year",
            "month",
            "day",
            "hour",
            "minute",
        )
    }
    | {
        f"{name}_{code}_code": f"{name}_{code}"
        for name in _GHCNH_VALUES
        for code in ("quality", "source")
    }
)
_FIVE_MEANS_REMOVED = ("220", "221", "222", "223", "347", "348")
_TMY3 = {
    "date_mm_dd_yyyy": "date",
    "time_hh_mm": "time",
    "ghi_w_m_2": "ghi_w_m2",
    "dhi_w_m_2": "dhi_w_m2",
    "dry_bulb_c": "air_temperature_c",
    "rhum_pct": "relative_humidity_pct",
    "pressure_mbar": "pressure_hpa",
    "wspd_m_s": "wind_speed_m_s",
}
_ISD_LITE_FIELDS = 12


def network_settings(source: FileSource, **settings: object) -> SeriesSource:
    """How a national network's files are timed. Its anemometers stand at 10 m by rule."""
    height = source.anemometer_height_m or 10
    return SeriesSource.model_validate(
        {"source": "series", "path": None, "anemometer_height_m": height} | settings
    )


def is_rejected(quality: str, source: str) -> bool:
    """Whether a GHCNh quality code marks a value as suspect, wrong or removed.

    >>> is_rejected("5", "343"), is_rejected("5", "220"), is_rejected("s", ""), is_rejected("", "")
    (False, True, True, False)
    """
    return (
        any(char.islower() for char in quality)
        or quality in ("2", "3", "6", "7")
        or (quality == "5" and source in _FIVE_MEANS_REMOVED)
        or (quality == "1" and source == "345")
    )


def read_ghcnh(path: Path, source: FileSource, notes: list[str]) -> Iterator[Station]:
    expected = "a GHCNh file, with columns such as Year, LATITUDE and wind_speed"
    table = read_table(path, _GHCNH.__contains__, expected, encoding=source.encoding, decimal=".")
    columns.standardise(table, _GHCNH.get)
    columns.require(table, ("station_id", "latitude", "longitude", "year", "month", "day", "hour"))
    rejected = {}
    for name, standard in _GHCNH_VALUES.items():
        if standard in table.cells:
            codes = (
                table.cells.get(f"{name}_{code}", [""] * len(table))
                for code in ("quality", "source")
            )
            pairs = list(zip(*codes, strict=True))
            verdicts = {pair: is_rejected(*pair) for pair in set(pairs)}
            rejected[columns.COLUMNS[standard][0]] = np.array([verdicts[pair] for pair in pairs])
    return records.stations_of(
        table, network_settings(source, time_zone="UTC"), path, notes, rejected=rejected
    )


def read_isd_lite(path: Path, source: SeriesSource, notes: list[str]) -> Iterator[Station]:
    """Its pressure is reduced to sea level, so it is not read."""
    rows = [
        (n, line.split())
        for n, line in enumerate(decode(read_bytes(path), path)[0].split("\n"), 1)
        if line.strip()
    ]
    for number, cells in rows or [(1, [])]:
        if len(cells) != _ISD_LITE_FIELDS or not "".join(cells).replace("-", "").isdecimal():
            raise InputError(
                f"{path}, line {number}: is not {_ISD_LITE_FIELDS} whole numbers, as "
                "in ISD-Lite. Fetch it again."
            )
    whole = {"year": 0, "month": 1, "day": 2, "hour": 3}
    tenths = {"air_temperature_c": 4, "dew_point_c": 5, "wind_speed_m_s": 8}
    cells_by_name = {name: [cells[place] for _, cells in rows] for name, place in whole.items()}
    for name, place in tenths.items():
        cells_by_name[name] = ["" if c[place] == "-9999" else f"{c[place]}e-1" for _, c in rows]
    table = Table(
        str(path), {name: name for name in cells_by_name}, cells_by_name, [n for n, _ in rows]
    )
    return records.stations_of(table, source.model_copy(update={"time_zone": "UTC"}), path, notes)


def read_tmy3(path: Path, source: FileSource, notes: list[str]) -> Iterator[Station]:
    """Read as a table, since pvlib's reader neither masks missing values nor names a bad line."""
    table = read_table(
        path, _TMY3.__contains__, "the columns of a TMY3 file", encoding=source.encoding
    )
    header = [cell.strip() for cell in next((row for row in table.preamble if any(row)), [])]
    try:
        zone, latitude, longitude, elevation = (
            parse_number(c.replace(",", "."), ".") for c in header[3:7]
        )
        if not (abs(zone) <= 14 and abs(latitude) <= 90 and abs(longitude) <= 180):
            raise ValueError
    except ValueError:
        raise InputError(
            f"{path}, line 1: is not a TMY3 header of ID, name, state, time "
            "zone, latitude, longitude "
            "and elevation. Check that this is a TMY3 file."
        ) from None
    columns.standardise(table, _TMY3.get)
    settings = network_settings(source, time_zone=zone, timestamps="end", date_order="month-first")
    known = Station(header[0], header[1], latitude, longitude, str(path), elevation)
    for station in records.stations_of(table, settings, path, notes, known):
        assert station.series is not None
        station.reference_period = typical_period(
            (station.series.year_month // 12 + 1970).astype(float)
        )
        yield station

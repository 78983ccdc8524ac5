"""ECCC's files: hourly and normals CSV in English or French, and GeoMet's CSV and JSON."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from exergymap.climate import columns, records
from exergymap.climate.formats.monthly_blocks import eccc_normals_station
from exergymap.climate.formats.noaa import network_settings
from exergymap.climate.quantities import COLUMNS
from exergymap.climate.station import Station
from exergymap.config.sources import FileSource
from exergymap.errors import InputError
from exergymap.inputs.cells import parse_coordinate, parse_number
from exergymap.inputs.table import Table, parse_table
from exergymap.inputs.text import decode, key, read_bytes

_SPELLINGS = {
    "station_id": "climate_id climate_identifier id_climatologique",
    "name": "station_name nom_de_la_station",
    "longitude": "longitude_x x",
    "latitude": "latitude_y y",
    "time": (
        "date_time_lst date_heure_hnl date_time date_heure local_date date_time_utc date_heure_utc"
    ),
    "air_temperature_c": "temp_c temp",
    "dew_point_c": "dew_point_temp_c point_de_rosee_c dew_point_temp",
    "relative_humidity_pct": "rel_hum_pct hum_rel_pct relative_humidity",
    "wind_speed_km_h": "wind_spd_km_h vit_du_vent_km_h wind_speed",
    "pressure_kpa": "stn_press_kpa pression_a_la_station_kpa station_pressure",
    "normal_id": "normal_id",
    "month": "month",
    "value": "value",
    "period_begin": "period_begin",
    "period_end": "period_end",
}
_COLUMNS = {
    spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()
}
# GeoMet's NORMAL_ID. Humidity has no all-day mean, only those of 06:00 and 15:00.
NORMAL_ELEMENTS = {
    1: "air_temperature_c",
    90: "wind_speed_km_h",
    115: "pressure_kpa",
    116: "relative_humidity_pct",
    117: "relative_humidity_pct",
}


def read_eccc(path: Path, source: FileSource, notes: list[str]) -> Iterator[Station]:
    text = decode(read_bytes(path), path, source.encoding)[0]
    if re.search(r"(?i)climate normals|normales climatiques", text[:200]):
        return iter([eccc_normals_station(text, path)])
    if text.lstrip().startswith("<"):
        raise InputError(f"{path}: is a web page, not data. The download failed; fetch it again.")
    if text.lstrip().startswith("{"):
        table = _from_geojson(text, path)
    else:
        table = parse_table(
            text, str(path), _COLUMNS.__contains__, "an hourly or normals file of ECCC"
        )
    columns.standardise(table, _COLUMNS.get)
    if "normal_id" in table.cells:
        return _geomet_normals(table)
    if "time" not in table.cells or "wind_speed_km_h" not in table.cells:
        raise InputError(
            f"{path}: has no hourly wind speed. Daily and monthly files cannot be "
            "used; fetch the hourly one."
        )
    if unread := [c for c in ("air_temperature_c", "pressure_kpa") if c not in table.cells]:
        notes.append(f"{path}: has no column of {' or '.join(unread)} under ECCC's own header.")
    # Times are local standard time all year. With no irradiance, the exact zone does not matter.
    zone = "UTC" if "UTC" in table.labels["time"] else None
    return records.stations_of(
        table, network_settings(source, time_zone=zone), path, notes, _from_preamble(table)
    )


def _from_preamble(table: Table) -> Station | None:
    """Files from before 2019 name their station above the header."""
    stated = {key(row[0]): row[1].strip() for row in table.preamble if len(row) > 1}
    name = stated.get("station_name") or stated.get("nom_de_la_station")
    if not name:
        return None
    station_id = stated.get("climate_identifier") or stated.get("identification_climat") or name
    try:
        latitude, longitude = (
            parse_coordinate(stated.get("latitude", ""), "NS"),
            parse_coordinate(stated.get("longitude", ""), "EW"),
        )
        height = parse_number(
            (stated.get("elevation") or stated.get("altitude", "")).replace(",", "."), "."
        )
    except ValueError as error:
        raise InputError(f"{table.origin}, header: {error}") from None
    return Station(station_id, name, latitude, longitude, table.origin, height)


def _from_geojson(text: str, path: Path) -> Table:
    try:
        rows = [
            {key(name): value for name, value in feature["properties"].items()}
            | dict(zip("xy", feature["geometry"]["coordinates"], strict=False))
            for feature in json.loads(text)["features"]
        ]
        names = [name for name in rows[0] if name in _COLUMNS]
    except (ValueError, KeyError, TypeError, IndexError, AttributeError):
        raise InputError(
            f"{path}: is not a GeoMet reply with records in it. Fetch it again."
        ) from None
    cells = {
        name: ["" if row.get(name) is None else str(row[name]) for row in rows] for name in names
    }
    return Table(
        str(path),
        {name: name.upper() for name in names},
        cells,
        list(range(1, len(rows) + 1)),
        decimal=".",
    )


def _geomet_normals(table: Table) -> Iterator[Station]:
    columns.require(table, ("station_id", "latitude", "longitude", "month", "value"))
    elements, months = table.numbers("normal_id"), table.numbers("month")
    groups = columns.rows_by_station(table)
    stations = records.places_in(table, groups)
    table.raise_problems()
    for station_id, rows in groups.items():
        station = replace(stations[station_id], origin=table.origin)
        if np.isnan(station.latitude + station.longitude):
            raise InputError(
                f"{table.origin}: gives no x and y for {station.label}. Fetch it again."
            )
        years = [columns.station_text(table, end, rows) for end in ("period_begin", "period_end")]
        station.reference_period = f"{years[0]}-{years[1]} normals" if all(years) else ""
        for column in dict.fromkeys(NORMAL_ELEMENTS.values()):
            wanted = [element for element, meaning in NORMAL_ELEMENTS.items() if meaning == column]
            # Month 13 is the year.
            own = [row for row in rows if elements[row] in wanted and 1 <= months[row] <= 12]
            part = Table(
                table.origin,
                {column: "VALUE"},
                {column: table.cells["value"]},
                table.lines,
                decimal=table.decimal,
            )
            part.keep_rows(own)
            if own:
                values = columns.quantity_values(part, COLUMNS[column][0], strict=True)
                part.raise_problems()
                index, known = months[own].astype(int) - 1, np.isfinite(values)
                total, count = (np.bincount(index[known], w, 12) for w in (values[known], None))
                station.monthly[COLUMNS[column][0]] = total / np.where(count > 0, count, np.nan)
        yield station

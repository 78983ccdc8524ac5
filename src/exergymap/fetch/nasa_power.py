"""NASA POWER: monthly satellite irradiation for stations that measure none."""

import json
import math
import re
from typing import Any

import numpy as np

from exergymap.climate.quantities import COLUMNS
from exergymap.climate.station import Station
from exergymap.config.sources import NasaPowerSource
from exergymap.core.arrays import Floats, ratio
from exergymap.errors import InputError, listing
from exergymap.fetch.client import Client, address, as_json
from exergymap.inputs.text import key, read_bytes

_PARAMETER = "ALLSKY_SFC_SW_DWN"
# The unit depends on the request's community, so the reply's own is what counts.
_UNITS = {"kw_hr_m_2_day": "ghi_kwh_m2_day", "mj_m_2_day": "ghi_mj_m2_day", "w_m_2": "ghi_w_m2"}
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


def add_irradiation(client: Client, source: NasaPowerSource, stations: list[Station]) -> list[str]:
    """Fill the stations that have no irradiation, flag them, and return notes."""
    lacking = [station for station in stations if not station.has("ghi")]
    cells = list(dict.fromkeys(map(_cell, lacking)))
    found = dict(
        zip(
            cells,
            client.each("NASA POWER", cells, lambda cell: _fetch(client, source, *cell)),
            strict=True,
        )
    )
    for station in lacking:
        ghi, period = found[_cell(station)]
        station.monthly["ghi"] = ghi.copy()
        station.derived += ["ghi_interpolated", "ghi_satellite"]
        months = np.isfinite(ghi).sum()
        station.report(
            "ghi", "derived", f"{months} months from NASA POWER's 1° satellite cell, {period}"
        )
    periods = listing(dict.fromkeys(period for _, period in found.values()))
    return [
        f"Irradiation is satellite-derived (NASA POWER, {periods}) at "
        f"{listing(s.name for s in lacking)}."
    ] * bool(lacking)


def _cell(station: Station) -> tuple[float, float]:
    """The centre of the 1° cell, so that neighbours share a download."""
    return min(math.floor(station.latitude), 89) + 0.5, min(
        math.floor(station.longitude), 179
    ) + 0.5


def _fetch(
    client: Client, source: NasaPowerSource, latitude: float, longitude: float
) -> tuple[Floats, str]:
    query: dict[str, object] = {
        "parameters": _PARAMETER,
        "community": "RE",
        "latitude": latitude,
        "longitude": longitude,
    }
    query |= {"format": "JSON", "time-standard": "UTC"}
    query |= dict(zip(("start", "end"), source.years or (), strict=False))
    endpoint = "monthly" if source.years else "climatology"
    url = address(client.settings.nasa_power_url, f"api/temporal/{endpoint}/point", **query)
    path = client.file(
        url,
        lambda body: monthly_irradiation(as_json(body, "properties", "header"), url),
        f"{endpoint}.json",
    )
    return monthly_irradiation(json.loads(read_bytes(path)), url)


def monthly_irradiation(reply: dict[str, Any], url: str) -> tuple[Floats, str]:
    """Twelve means in W/m², and the years that they cover."""
    values = reply["properties"].get("parameter", {}).get(_PARAMETER)
    if not values:
        said = " ".join(reply.get("messages", [])) or "It gave no reason."
        raise InputError(f"{url}: the reply has no irradiation. {said} Check `years`.")
    unit = reply.get("parameters", {}).get(_PARAMETER, {}).get("units", "")
    if key(unit) not in _UNITS:
        raise InputError(
            f"{url}: its unit {unit!r} is not known. Give the irradiation in a table instead."
        )
    total, count = np.zeros((2, 12))
    for name, value in values.items():
        # ANN and month 13 are the year.
        month = (
            _MONTHS.index(name)
            if name in _MONTHS
            else int(name[4:]) - 1
            if name.isdecimal()
            else 12
        )
        if (
            month < 12
            and value is not None
            and value >= 0
            and value != reply["header"].get("fill_value")
        ):
            total[month] += value
            count[month] += 1
    years = [name[:4] for name in values if name.isdecimal()] or re.findall(
        r"\d{4}", reply["header"].get("range", "")
    )
    period = f"{min(years)}-{max(years)}" if years else "period not stated"
    return COLUMNS[_UNITS[key(unit)]][1].to_si(ratio(total, count)), period

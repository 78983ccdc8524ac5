"""Choosing from a service's list of stations, and saying what was fetched for each."""

from dataclasses import dataclass, field

import numpy as np

from exergymap.errors import InputError, suggestion
from exergymap.terrain.area import Area


@dataclass
class Listed:
    """A station of a service, the files fetched for it, and the years that it does not have."""

    id: str
    name: str = ""
    latitude: float = np.nan
    longitude: float = np.nan
    elevation: float = np.nan
    files: list[str] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)


def choose(
    stations: list[Listed], ids: list[str], area: Area, buffer_km: float, service: str
) -> list[Listed]:
    """The named stations, or with no names all those near the area."""
    by_id = {station.id.upper(): station for station in stations}
    if unknown := [name for name in ids if name.upper() not in by_id]:
        raise InputError(
            *(
                f"{service} has no station {name!r}.{suggestion(name, by_id)} Correct `ids`."
                for name in unknown
            )
        )
    if ids:
        return [by_id[name] for name in dict.fromkeys(name.upper() for name in ids)]
    longitude, latitude = np.reshape([(s.longitude, s.latitude) for s in stations], (-1, 2)).T
    near = np.flatnonzero(area.near(longitude, latitude, buffer_km))
    if not len(near):
        raise InputError(
            f"{service} has no suitable station within {buffer_km:g} km of the boundary. Check "
            "`boundary` and `years`, or raise `station_buffer_km`."
        )
    return [stations[index] for index in near]

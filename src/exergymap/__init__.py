"""Monthly maps of wind and solar energy and exergy efficiency, with their uncertainty.

Each name below is imported when it is first used, so `import exergymap` costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from exergymap import core, geostat
    from exergymap.api.datasets import validation_scores
    from exergymap.api.maps import map_region
    from exergymap.api.notes import DataWarning
    from exergymap.api.plots import plot_map
    from exergymap.api.results import open_results
    from exergymap.api.sites import analyse_site
    from exergymap.api.stations import read_stations, station_results
    from exergymap.errors import InputError

from exergymap.moved import keep_old_names

__version__ = "0.3.0"
SOFTWARE = f"exergymap {__version__}"

keep_old_names()

__all__ = [
    "DataWarning",
    "InputError",
    "analyse_site",
    "core",
    "geostat",
    "map_region",
    "open_results",
    "plot_map",
    "read_stations",
    "station_results",
    "validation_scores",
]

_HOMES = {
    "DataWarning": "api.notes",
    "InputError": "errors",
    "analyse_site": "api.sites",
    "map_region": "api.maps",
    "open_results": "api.results",
    "plot_map": "api.plots",
    "read_stations": "api.stations",
    "station_results": "api.stations",
    "validation_scores": "api.datasets",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

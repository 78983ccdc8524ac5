"""A site's figures as layers: it is analysed at each station, and the results are kriged."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from exergymap.climate.station import Station
from exergymap.config.equipment import WindProfile
from exergymap.config.kriging import KrigingSettings
from exergymap.config.site_layers import SiteFigure, layer_name
from exergymap.config.sites import Site
from exergymap.core.arrays import Floats
from exergymap.errors import InputError, listing, suggestion
from exergymap.names import split_unit
from exergymap.regions.drift_terms import terms_following
from exergymap.regions.fitted_layers import FittedLayers
from exergymap.regions.grid_blocks import GridBlock
from exergymap.regions.mapping import Hours, Subject
from exergymap.regions.network import FEWEST_STATIONS
from exergymap.regions.point_climate import with_kriged_gaps
from exergymap.regions.records import Description
from exergymap.regions.station_sites import Cells
from exergymap.regions.surfaces import Estimates, Surface
from exergymap.result import Result
from exergymap.sites.analysis import analyse
from exergymap.sites.climate import Climate
from exergymap.terrain.drift import Covariates
from exergymap.terrain.ground import place_on_ground
from exergymap.variables import ANNUAL, YEAR, Variable

# With this many stations that measure all that the site needs, the others are not filled in.
_ENOUGH_STATIONS = 15
_FILLED = "optimistic, as part of the stations' climate is itself kriged"
_INTERPOLATED = "optimistic, as the stations' irradiation is itself interpolated"
# What differs from station to station in a warning: its numbers and its months.
_PARTICULARS = re.compile(r"\d[\d,.]*\d|\d|(?<=\()[A-Z][a-z]{2}(, [A-Z][a-z]{2})*(?=\))")
_SHARE = re.compile(r"(efficiency|fraction|share|capacity_factor)$")


class SiteLayers(FittedLayers):
    """A layer for the year of each figure. `results` are (stations, 13), and NaN in the months."""

    def __init__(
        self,
        results: dict[str, Floats],
        stations: list[Station],
        settings: KrigingSettings,
        covariates: Covariates,
        weather: tuple[str, ...],
        caveat: str,
    ) -> None:
        super().__init__(list(results), stations, results, settings, covariates)
        self.caveat = caveat
        self._surfaces: dict[str, Surface] = {}
        for name, values in results.items():
            self.sites.drift.own_terms[name] = terms_following(weather)
            lowest = -np.inf if np.any(values < 0) else 0.0
            highest = 1.0 if _SHARE.search(name) else np.inf
            self._surfaces[name] = Surface(name, values, self.sites, (lowest, highest))
        self.surfaces.update(self._surfaces)

    def predict(
        self, points: Floats | GridBlock, threads: int = 1
    ) -> Iterator[tuple[str, Estimates]]:
        cells = Cells(points, self.sites)
        return ((name, own.predict(cells, threads)) for name, own in self._surfaces.items())

    def why_skipped(self, variable: str, period: str) -> str:
        count = np.isfinite(self.results[variable][:, YEAR]).sum()
        return f"the figure is defined at {count} stations; a map needs {FEWEST_STATIONS}"


def site_subject(
    name: str,
    title: str,
    site: Site,
    figures: list[SiteFigure],
    stations: list[Station],
    hours: Hours,
    kriging: KrigingSettings,
    covariates: Covariates,
) -> Subject:
    """Analyse a site at each station, and fit a layer to each of its figures.

    Parameters
    ----------
    name, title, site
        The site in the config. Its own position and climate are not used.
    figures
        The numbers of its summary to map.
    stations, hours
        The region's network, and the function that loads a station's hourly record.
    kriging, covariates
        How the figures are interpolated.
    """
    places, caveat = _with_whole_climates(site, stations, kriging, covariates)
    results = {layer_name(name, f.figure): np.full((len(places), 13), np.nan) for f in figures}
    errors: dict[str, InputError] = {}
    warnings: Counter[str] = Counter()
    known: set[str] = set()
    for row, station in enumerate(places):
        if not _is_whole(station, site):
            continue
        try:
            result = _analysed_at(site, station, hours)
        except InputError as error:
            errors[station.label] = error
            continue
        numbers = dict(_numbers(result.summary))
        known |= set(numbers)
        warnings.update({_PARTICULARS.sub("…", text) for text in result.warnings})
        for figure in figures:
            results[layer_name(name, figure.figure)][row, YEAR] = numbers.get(figure.figure, np.nan)
    if errors and not known:
        raise next(iter(errors.values()))
    _refuse_unknown_figures(name, figures, known)

    fit = SiteLayers(results, stations, kriging, covariates, site.weather, caveat)
    if errors:
        cause = next(iter(errors.values())).problems[0]
        fit.notes.append(f"{title} could not be analysed at {listing(errors)}: {cause}")
    fit.notes += [
        f"{title}, at {count} of the stations: {text}" for text, count in warnings.most_common(5)
    ]
    variables = {layer_name(name, f.figure): _variable(name, title, f) for f in figures}
    description = Description(
        f"Site: {title}",
        f"The same {site.kind.replace('_', ' ')} site, analysed on each station's climate",
        variables=variables,
    )
    columns = {variable: values.tolist() for variable, values in results.items()}
    periods = {variable: [ANNUAL] for variable in variables}
    return Subject(description, stations, columns, fit, periods)


def _is_whole(station: Station, site: Site) -> bool:
    return all(np.isfinite(station.monthly[quantity]).all() for quantity in site.weather)


def _with_whole_climates(
    site: Site, stations: list[Station], kriging: KrigingSettings, covariates: Covariates
) -> tuple[list[Station], str]:
    """The stations on their ground, with gaps filled if need be, and the caveat on their scores."""
    caveat = ""
    if "ghi" in site.weather and any("ghi_interpolated" in s.derived for s in stations):
        caveat = _INTERPOLATED
    if sum(_is_whole(s, site) for s in stations) < min(_ENOUGH_STATIONS, len(stations)):
        stations = with_kriged_gaps(stations, site.weather, kriging, WindProfile(), covariates)
        caveat = _FILLED
    return place_on_ground(stations, covariates.ground), caveat


def _analysed_at(site: Site, station: Station, hours: Hours) -> Result:
    place = {
        "latitude": station.latitude,
        "longitude": station.longitude,
        "elevation_m": station.elevation,
    }
    record = hours(station, "ghi") or hours(station, "wind_speed")
    climate = Climate(replace(station), f"from {station.label}", hours=record)
    return analyse(site.model_copy(update=place), climate)


def _numbers(summary: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, float]]:
    """Every single number of a summary, by its dotted key. One that is undefined is NaN."""
    for key, value in summary.items():
        if isinstance(value, Mapping):
            yield from _numbers(value, f"{prefix}{key}.")
        elif value is None or isinstance(value, int | float | np.number):
            number = np.nan if value is None else float(value)
            yield f"{prefix}{key}", number if np.isfinite(number) else np.nan


def _refuse_unknown_figures(name: str, figures: list[SiteFigure], known: set[str]) -> None:
    if known and (unknown := [f.figure for f in figures if f.figure not in known]):
        raise InputError(
            f"`site_layers` names {unknown[0]!r}, which is no figure of the site {name!r}."
            f"{suggestion(unknown[0], known)} It has {listing(sorted(known), 40)}."
        )


def _variable(name: str, title: str, figure: SiteFigure) -> Variable:
    words, unit = split_unit(figure.figure.replace(".", "_"))
    units = figure.units or unit or "1"
    is_share = units == "1" and _SHARE.search(figure.figure)
    shown = "%" if is_share else figure.units or unit or "no unit"
    heading = figure.title or f"{title}: {words}"
    return Variable(layer_name(name, figure.figure), "site", heading, units, shown, -np.inf)

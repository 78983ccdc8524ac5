"""Which covariates guide each variable, what is expected of them, and their values at stations."""

from collections import Counter
from collections.abc import Collection
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from exergymap.climate.station import Station
from exergymap.config.drift import covariates_guiding
from exergymap.config.kriging import KrigingSettings
from exergymap.core.arrays import Floats
from exergymap.errors import InputError, listing
from exergymap.files import BUNDLE, read_json
from exergymap.geostat.shrinkage import Expectation
from exergymap.terrain.drift import Covariates
from exergymap.terrain.interactions import INTERACTIONS
from exergymap.variables import VARIABLES, YEAR

LEARNT_FILE = BUNDLE / "resources" / "ground" / "wind_coefficients.json"
WIND_TERMS = (*covariates_guiding("wind"), INTERACTIONS)
AIR_TERMS = tuple(dict.fromkeys(["elevation", "latitude", *covariates_guiding("air")]))
SUN_TERMS = (*covariates_guiding("sun"), *AIR_TERMS)
OFFSET = "offset of "
# What follows the wind's speed, and by what power of it, where that is known.
_POWERS_OF_SPEED = {"wind_speed": 1, "wind_power_density": 3}
_FOLLOW_THE_WIND = (
    *_POWERS_OF_SPEED,
    *("wind_capacity_factor", "wind_energy_efficiency", "wind_variation"),
    *("weibull_k", "calm_fraction"),
)
_WIND_RANGE_KM = 900.0  # the usual practical range of what the covariates leave
_LEAST_OUTLIER = 0.1  # as a share of the value
# A term that nothing is known of starts as able to explain this much of the field's spread.
_UNKNOWN_EFFECT = 0.4
_EFFECT_BEYOND_CLIMATOLOGY = 0.15  # less, as the sun's climatology holds most of it already
_FOLLOW_THE_SUN = ("solar", "pv", "ghi")
_FEWEST_WITH_AN_OFFSET, _MOST_OFFSETS = 2, 8

# Each term's coefficient on the logarithm of wind speed, that coefficient's standard deviation,
# and the term's coefficient on the logarithm of the map's relative error.
Coefficients = dict[str, tuple[float, float, float]]


@cache
def learnt_coefficients(with_atlas: bool) -> Coefficients:
    """Those that benchmarks/learn_wind_coefficients.py found on four national networks."""
    return read_json(LEARNT_FILE)["with_atlas" if with_atlas else "offline"]


def terms_following(weather: Collection[str]) -> tuple[str, ...]:
    """The covariates for a figure that depends on these quantities of the weather."""
    terms = SUN_TERMS if "ghi" in weather else AIR_TERMS
    return (*terms, "reanalysis_wind", "roughness_12km") if "wind_speed" in weather else terms


class Terms(NamedTuple):
    """Drift columns at the stations: `own` as they know themselves, and `mapped` as a map does."""

    names: list[str]
    own: Floats
    mapped: Floats


class StationDrift:
    """The covariates at a network's stations. `notes` gains what the user should know."""

    def __init__(
        self,
        stations: list[Station],
        settings: KrigingSettings,
        covariates: Covariates,
        notes: list[str],
        learnt: Coefficients | None = None,
    ) -> None:
        self._stations, self._settings, self._covariates = stations, settings, covariates
        self._notes, self.monthly = notes, covariates.monthly_rasters
        self._learnt = learnt or learnt_coefficients(bool(covariates.files.wind_atlas))
        self.points = np.array([(station.longitude, station.latitude) for station in stations])
        self._columns: dict[tuple[str, int], tuple[Floats, Floats]] = {}
        self._offsets = _period_offsets(stations)

    @cached_property
    def own_terms(self) -> dict[str, tuple[str, ...]]:
        """The covariates of variables that are not built in, which whoever maps one adds."""
        return {}

    def names_for(self, variable: str) -> list[str]:
        """The terms that the settings give a variable."""
        if variable == "air_density":  # what is left of it after the elevation is smooth
            return []
        names = self._settings.drift_names()
        if self._settings.drift != "auto":
            fixed = variable in self._settings.variograms and self._settings.drift == "stepwise"
            return [] if fixed else names
        if variable in self._settings.variograms:
            return []  # a fixed variogram describes the field, and not a residual
        builtin: tuple[str, ...] = self.own_terms.get(variable, AIR_TERMS)
        if _follows_the_wind(variable):
            builtin = (
                (*WIND_TERMS, "wind_atlas") if self._covariates.files.wind_atlas else WIND_TERMS
            )
        elif variable == "wind_relative_difference":
            builtin = (*AIR_TERMS, "reanalysis_wind")
        elif variable.startswith(_FOLLOW_THE_SUN):
            builtin = SUN_TERMS
        return list(dict.fromkeys([*names, *builtin, *self._offsets]))

    def terms(self, variable: str, has_value: np.ndarray, period: int = YEAR) -> Terms:
        """A variable's terms, less any of the user's rasters that misses a station with a value."""
        columns = {}
        for name in self.names_for(variable):
            own, mapped = self._column(name, period if name in self.monthly else YEAR)
            if name in self._offsets and np.ptp(own[has_value]) == 0:
                continue
            if (missed := np.isnan(own) & has_value).any():
                self._report_gaps(name, missed)
                continue
            columns[name] = np.nan_to_num(own), np.nan_to_num(mapped)
        both = np.reshape(list(columns.values()), (len(columns), 2, len(self.points)))
        return Terms(list(columns), both[:, 0].T, both[:, 1].T)

    def _report_gaps(self, name: str, missed: np.ndarray) -> None:
        outside = listing(self._stations[index].name for index in np.flatnonzero(missed))
        problem = f"{self._settings.drift_rasters[name]}: has no value at {outside}"
        if isinstance(self._settings.drift, list):
            raise InputError(f"{problem}. Extend the raster, or lower `station_buffer_km`.")
        if (note := f"{problem}, so it is not tried as a drift.") not in self._notes:
            self._notes.append(note)

    def _column(self, name: str, period: int) -> tuple[Floats, Floats]:
        if name in self._offsets:
            return self._offsets[name], np.zeros(len(self.points))
        if (name, period) not in self._columns:
            own = mapped = self._covariates.at(self.points, [name], period)[:, 0]
            if name == "elevation":
                own = self._elevations()
            elif name == "prominence" and name not in self._covariates.rasters:
                own = self._covariates.prominence(self.points, self._elevations())
            self._columns[name, period] = own, mapped
        return self._columns[name, period]

    def _elevations(self) -> Floats:
        guessed = ["elevation" in station.derived for station in self._stations]
        stated = [station.elevation for station in self._stations]
        return np.where(guessed, self._covariates.elevation(self.points), stated)

    def expectation(
        self, variable: str, terms: Terms, values: Floats, is_log: bool, is_relative: bool = False
    ) -> Expectation:
        """What is expected of the terms, for `values` (stations, periods) as they are kriged.

        `is_relative` says that they are departures from the sun's climatology.
        """
        level = 1.0 if is_log else float(np.nanmean(np.abs(values)))
        spread = float(np.nanstd(values, axis=0).mean()) or 1.0
        power = _POWERS_OF_SPEED.get(variable)
        is_noisy = _follows_the_wind(variable)
        means, spreads, is_learnt = [], [], []
        for name, column in zip(terms.names, terms.own.T, strict=True):
            is_learnt.append(
                bool(power) and name in self._learnt and name not in self._covariates.rasters
            )
            if power and is_learnt[-1]:
                mean, deviation = np.multiply(self._learnt[name][:2], power * (level or 1.0))
            elif name in self._offsets:
                mean, deviation = 0.0, 2 * _UNKNOWN_EFFECT * spread
            elif is_noisy and name in WIND_TERMS and _rests_on_one_station(column):
                mean, deviation = 0.0, 1e-4 * spread / max(column.std(), _least(name))
            else:
                is_known = is_relative and name in SUN_TERMS
                effect = _EFFECT_BEYOND_CLIMATOLOGY if is_known else _UNKNOWN_EFFECT
                mean, deviation = 0.0, effect * spread / max(column.std(), _least(name))
            means.append(float(mean))
            spreads.append(float(deviation))
        known = zip(terms.names, is_learnt, strict=True)
        slopes = tuple(self._learnt[name][2] if learnt else 0.0 for name, learnt in known)
        return Expectation(
            tuple(means),
            tuple(spreads),
            tuple(is_learnt),
            practical_range=_WIND_RANGE_KM if power else None,
            least_outlier=_LEAST_OUTLIER * level * (power or 1) if is_noisy else None,
            error_slopes=slopes if is_log and any(slopes) else None,
        )


def mapped_drift(covariates: Covariates, points: Floats, names: list[str]) -> Floats:
    """The year's drift (n, len(names)) at longitudes and latitudes. A map has no offsets."""
    is_mapped = np.array([not name.startswith(OFFSET) for name in names], dtype=bool)
    drift = np.zeros((len(points), len(names)))
    drift[:, is_mapped] = covariates.at(points, [n for n in names if not n.startswith(OFFSET)])
    return drift


def _follows_the_wind(variable: str) -> bool:
    known = VARIABLES.get(variable)
    is_wind_formula = known is not None and known.is_formula and known.technology == "wind"
    return variable in _FOLLOW_THE_WIND or is_wind_formula


def _rests_on_one_station(column: Floats) -> bool:
    """Whether one station has most of a term's variance, and could pass its own quirk off as it."""
    squares = (column - column.mean()) ** 2
    return bool(squares.max() > 0.7 * squares.sum())


def _least(name: str) -> float:
    """A spread below which a term means nothing, and must not be blown up to explain the field."""
    if name in (*WIND_TERMS, "wind_atlas"):
        return 50.0 if name == "elevation" else 0.1
    return 0.01 if name == "irradiation" else 1e-9


def _period_offsets(stations: list[Station]) -> dict[str, Floats]:
    """For each reference period but the commonest, which is the map's: 1 at its stations."""
    # Typical years each name the span that their months came from.
    periods = [
        "typical years" if s.reference_period.startswith("typical") else s.reference_period
        for s in stations
    ]
    others = Counter(periods).most_common(_MOST_OFFSETS + 1)[1:]
    return {
        OFFSET + (period or "no stated period"): np.array([float(p == period) for p in periods])
        for period, count in others
        if count >= _FEWEST_WITH_AN_OFFSET
    }

"""Wind layers that follow from the mapped station wind, through the profile and the turbine."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exergymap.climate.station import Station
from exergymap.core import air
from exergymap.core.arrays import Floats, floats, ratio
from exergymap.core.exceedance import WIND_VARIABILITY, log_spread
from exergymap.core.output_table import OutputTable
from exergymap.core.wind_profile import STATION_HEIGHT, Landscape
from exergymap.core.year import MONTH_WEIGHTS
from exergymap.geostat.by_fold import ByFold, in_each_fold
from exergymap.geostat.model import Prediction
from exergymap.geostat.validation import HeldOut
from exergymap.regions.hub_wind import Profile, ground_at
from exergymap.regions.records import ErrorModel, KrigingModel
from exergymap.regions.station_sites import Cells, StationSites
from exergymap.regions.surfaces import Estimates, Surface
from exergymap.regions.weather import air_of, measured_distribution, with_year
from exergymap.regions.wind_results import WindModel
from exergymap.variables import YEAR

DERIVED = ("wind_speed", "wind_power_density", "wind_capacity_factor", "wind_energy_efficiency")
# Gauss-Hermite quadrature over the error of the logarithm of speed.
_DEVIATES, _WEIGHTS = np.array([-(3**0.5), 0, 3**0.5]), np.array([1, 4, 1]) / 6
_CELLS_AT_ONCE = 4096  # so that the work stays in the processor's cache
_VARIABILITY = np.array([WIND_VARIABILITY["month"]] * 12 + [WIND_VARIABILITY["year"]])


def station_speed_surface(speeds: Floats, sites: StationSites) -> Surface:
    """The wind at 10 m, kriged from twelve means at each station."""
    values = np.array([with_year(station) for station in speeds])
    if sites.settings.drift == "auto" and np.isfinite(values).any():
        # One dead calm would otherwise cost the whole map its logarithm.
        values = np.maximum(values, 0.05 * np.nanmedian(values))
    return Surface("wind_speed", values, sites)


class MappedWind(NamedTuple):
    """What the stations say of some places, whatever the turbine. Arrays have a row for each.

    Attributes
    ----------
    ground : the landscape, in columns
    median, spread : of the lognormal error of the speed at 10 m (m/s), in 13 periods
    local_share : of that error's variance, the part that is an anemometer's own shelter
    variation : each month's coefficient of variation at 10 m
    density : each month's, in kg/m³
    """

    ground: Landscape
    median: Floats
    spread: Floats
    local_share: Floats
    variation: Floats
    density: Floats

    def of_places(self, index: slice | np.ndarray) -> "MappedWind":
        return MappedWind(self.ground.of_place(index), *(floats(own)[index] for own in self[1:]))


def hub_layers(wind: MappedWind, profile: Profile, height: float, table: OutputTable) -> Floats:
    """The layers of `DERIVED` for a hub at `height` (m), as (layer, figure, place, period).

    The figures are the estimate, its error, the profile's part of that, and the standard deviation
    from year to year. Errors are those of the wind at the hub, which less of a station's own
    shelter reaches.
    """
    shed = 1 - profile.nugget_kept(height)
    wind = wind._replace(spread=wind.spread * np.sqrt(1 - shed * wind.local_share))
    error = profile.error(STATION_HEIGHT, height, wind.ground)
    return _derive(wind, profile, height, table, error)


def _derive(
    wind: MappedWind,
    profile: Profile,
    height: float,
    table: OutputTable,
    profile_error: Floats | float,
) -> Floats:
    ground, median, spread, _, variation, density = wind
    turbine = table.turbine
    hub, windier = (
        profile.hub_speed(factor * median[:, :YEAR], height, ground, ground)
        for factor in (1.0, 1.05)
    )
    # The profile passes on less than all of an error, as light winds gain more with height.
    passed = np.nan_to_num(np.log(np.maximum(ratio(windier, hub), 1)) / np.log(1.05), nan=1)
    spread = np.hypot(spread * _with_year(passed), profile_error)
    speed = hub * np.exp(_DEVIATES[:, None, None] * spread[:, :YEAR])
    variation = variation * profile.spread_ratio(STATION_HEIGHT, height, ground, ground)
    power_density = 0.5 * density * table.pattern_factor(variation) * speed * speed * speed
    factor = table.capacity_factor(speed, variation, density)
    speed, power_density, factor = map(_with_year, (speed, power_density, factor))
    kinetic = np.maximum(power_density, 1e-9) * turbine.swept_area
    nodes = np.array([speed, power_density, factor, factor * turbine.rated_power / kinetic])

    estimate = np.tensordot(_WEIGHTS, nodes, (0, 1))
    error = np.sqrt(np.tensordot(_WEIGHTS, (nodes - estimate[:, None]) ** 2, (0, 1)))
    # The months were moved together, and the year's own error is smaller than that.
    together = np.maximum(_with_year(spread[:, :YEAR]), 1e-9)
    sensitivity = error / together
    figures = (
        estimate,
        sensitivity * spread,
        sensitivity * profile_error,
        sensitivity * _VARIABILITY,
    )
    return np.stack(figures, axis=1)


class WindLayers:
    """Kriges the stations' speed at 10 m, its spread and the air's density; derives the rest."""

    def __init__(self, model: WindModel, stations: list[Station], sites: StationSites) -> None:
        self._model, self._sites = model, sites
        self._equipment = model.profile, model.hub_height, OutputTable(model.turbine)
        speeds, variations, densities = np.transpose([self._inputs(s) for s in stations], (1, 0, 2))
        self.speed = station_speed_surface(speeds, sites)
        self._variation = _Helper("wind_variation", variations, sites, (0.1, 2.0))
        self._density = _Helper("air_density", densities, sites, (0.7, 1.4))

    def _inputs(self, station: Station) -> list[Floats]:
        """At 10 m: the speed, its coefficient of variation, and the density over the standard."""
        profile, ground = self._model.profile, ground_at(station)
        speed = profile.standard_speed(station, self._model.hub_height)
        measured_at = station.monthly["anemometer_height"]
        widening = profile.spread_ratio(measured_at, STATION_HEIGHT, ground, ground)
        variation = np.clip(measured_distribution(station).variation() * widening, 0.1, 2.0)
        density = air_of(station).density / _standard_density(station.elevation)
        return [speed, *(np.where(np.isnan(speed), np.nan, own) for own in (variation, density))]

    def mapped_wind(self, cells: Cells, threads: int = 1) -> tuple[MappedWind, np.ndarray]:
        """The kriged wind, and where it is extrapolated."""
        speed = self.speed.predict(cells, threads)
        helpers = (surface.predict(cells, threads) for surface in (self._variation, self._density))
        found = Prediction(speed.estimate, speed.standard_error)
        return self._wind(cells.points, found, speed.local_share, *helpers), speed.extrapolated

    def _wind(
        self,
        points: Floats,
        speed: Prediction,
        local_share: Floats | float,
        variation: Floats,
        relative_density: Floats,
    ) -> MappedWind:
        ground = self._sites.covariates.ground
        landscape = Landscape(*(floats(field)[:, None] for field in ground.landscape(points)))
        spread = log_spread(*speed)
        median = speed.estimate * np.exp(-(spread**2) / 2)
        density = relative_density * _standard_density(ground.cell_elevation(points))[:, None]
        local_share = np.broadcast_to(local_share, spread.shape)
        return MappedWind(landscape, median, spread, local_share, variation, density)

    def predict(self, cells: Cells, threads: int = 1) -> dict[str, Estimates]:
        """Each of `DERIVED`."""
        wind, extrapolated = self.mapped_wind(cells, threads)
        found = np.empty((len(DERIVED), 4, len(cells), 13))
        for start in range(0, len(cells), _CELLS_AT_ONCE):
            block = slice(start, start + _CELLS_AT_ONCE)
            found[:, :, block] = hub_layers(wind.of_places(block), *self._equipment)
        return {
            name: Estimates(estimate, total, extrapolated, 0.0, shared, weather)
            for name, (estimate, total, shared, weather) in zip(DERIVED, found, strict=True)
        }

    def validation(self, name: str, observed: Floats) -> "DerivedWind":
        """A derived layer's predictions of the stations' results, which are `observed`."""
        nested, unnested = self._held_out
        found = nested[name], unnested[name].estimate
        return DerivedWind(name, observed, self, *found, self._nugget_kept)

    @property
    def _nugget_kept(self) -> float:
        return self._model.profile.nugget_kept(self._model.hub_height)

    @cached_property
    def _held_out(self) -> tuple[dict[str, Prediction], dict[str, Prediction]]:
        estimate, error = self.speed.unseen()
        unnested = np.where(np.isnan(self.speed.unnested), estimate, self.speed.unnested)
        helpers = self._variation.unseen(), self._density.unseen()
        return (
            self._at_stations(Prediction(estimate, error), *helpers),
            self._at_stations(Prediction(unnested, error), *helpers),
        )

    @cached_property
    def left_out(self) -> ByFold[dict[str, Prediction]]:
        """The layers that follow from each model's predictions of its own stations."""
        helpers = self._variation.left_out(), self._density.left_out()
        return in_each_fold(self._at_stations, self.speed.left_out(), *helpers)

    def _at_stations(
        self, speed: Prediction, variation: Floats, relative_density: Floats
    ) -> dict[str, Prediction]:
        """The layers that follow from predictions of the stations' own wind (places, 13).

        They are to be set against the stations' results, which share the profile and include each
        anemometer's shelter. So their errors leave out the first and keep the second.
        """
        wind = self._wind(self._sites.points, speed, 0.0, variation, relative_density)
        found = _derive(wind, *self._equipment, profile_error=0.0)
        return {name: Prediction(own[0], own[1]) for name, own in zip(DERIVED, found, strict=True)}


class _Helper:
    """A monthly input to the physics. One that all the stations share needs no kriging."""

    def __init__(
        self, name: str, values: Floats, sites: StationSites, limits: tuple[float, float]
    ) -> None:
        known = values[np.isfinite(values)]
        self._shape, self._level = (len(sites.places), YEAR), known.mean() if len(known) else np.nan
        varies = len(known) and np.ptp(known) > 1e-3 * self._level
        self._surface = Surface(name, values, sites, limits) if varies else None

    def predict(self, cells: Cells, threads: int) -> Floats:
        if self._surface is None:
            return np.full((len(cells), YEAR), self._level)
        return self._surface.predict(cells, threads).estimate

    def unseen(self) -> Floats:
        if self._surface is None:
            return np.full(self._shape, self._level)
        return self._surface.unseen().estimate

    def left_out(self) -> ByFold[Floats]:
        if self._surface is None:
            return ByFold([self.unseen()], np.zeros(self._shape[0], dtype=np.intp))
        return in_each_fold(lambda found: found.estimate, self._surface.left_out())


class DerivedWind:
    """The validation of a derived layer, whose errors hold `nugget_kept` of the nugget."""

    def __init__(
        self,
        name: str,
        observed: Floats,
        layers: WindLayers,
        unseen: Prediction,
        unnested: Floats,
        nugget_kept: float,
    ) -> None:
        self._name, self.observed, self._unseen, self.unnested = name, observed, unseen, unnested
        self.layers, self._speed, self._nugget_kept = layers, layers.speed, nugget_kept
        held_out = (np.where(np.isnan(observed), np.nan, array) for array in unseen)
        self.held_out = HeldOut(next(held_out), next(held_out), self._speed.held_out.group)

    def has(self, period: int) -> bool:
        return self._speed.has(period)

    def unseen(self) -> Prediction:
        return self._unseen

    def left_out(self) -> ByFold[Prediction]:
        return in_each_fold(lambda layers: layers[self._name], self.layers.left_out)

    def describe(self, period: int) -> KrigingModel:
        return replace(self._speed.describe(period), kriged="the wind at 10 m")

    def error_models(self) -> list[ErrorModel]:
        return [replace(own, nugget_kept=self._nugget_kept) for own in self._speed.error_models()]

    def variogram_chart(self) -> dict[str, list[float]] | None:
        return self._speed.variogram_chart()


def _with_year(monthly: Floats) -> Floats:
    return np.concatenate([monthly, (monthly @ MONTH_WEIGHTS)[..., None]], axis=-1)


def _standard_density(elevation: Floats | float) -> Floats:
    return air.standard_pressure(elevation) / air.standard_temperature(elevation) / air.GAS_CONSTANT

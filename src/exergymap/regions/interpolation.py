"""From the station results of one technology to its layers, with their scores."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from exergymap.climate.station import Station
from exergymap.config.costs import CostSettings
from exergymap.config.kriging import KrigingSettings
from exergymap.core.arrays import Floats, ratio
from exergymap.core.exceedance import SUN_VARIABILITY
from exergymap.core.sun import monthly_irradiance_in_space
from exergymap.errors import listing
from exergymap.regions import dependent_layers
from exergymap.regions.dependent_layers import ExergySurface, ScaledSurface
from exergymap.regions.drift_terms import Coefficients
from exergymap.regions.fitted_layers import FittedLayers
from exergymap.regions.grid_blocks import GridBlock
from exergymap.regions.layer_choice import Candidate, ChosenByFold, chosen, where_kriged_wins
from exergymap.regions.network import FEWEST_STATIONS
from exergymap.regions.pv_results import PvModel
from exergymap.regions.records import Verdict
from exergymap.regions.station_sites import Cells, StationSites
from exergymap.regions.sun_layers import AMOUNTS, SunExpectation, SunSurface
from exergymap.regions.surfaces import Estimates, Scored, Surface
from exergymap.regions.wind_layers import DERIVED, WindLayers
from exergymap.regions.wind_results import WindModel
from exergymap.terrain.drift import Covariates
from exergymap.terrain.ground import place_on_ground
from exergymap.variables import (
    LEVELISED_COSTS,
    OUTPUTS,
    PERIODS,
    VARIABLES,
    efficiency_names,
    variables_of,
)

_INTERPOLATED = "optimistic, as the stations' irradiation is itself interpolated"
_CHOSEN = (
    "Kriged from the stations' results as they are, since that predicts them clearly better than "
    "the usual way: {}. They may agree less closely with the other layers; "
    "`kriging: {{layers: derived}}` turns this off."
)
_SUN_VARIABILITY = np.array([SUN_VARIABILITY["month"]] * 12 + [SUN_VARIABILITY["year"]])


class Interpolation(FittedLayers):
    """The layers of one technology.

    Parameters
    ----------
    variables : those to map
    stations : the region's network
    results : for each variable, the stations' values (stations, 13 periods)
    settings, covariates : of the kriging
    model : the turbine or the module behind the results. Without it they are kriged as they are.
    costs : for a levelised cost
    learnt : coefficients of the wind's covariates, in place of the bundled ones
    """

    def __init__(
        self,
        variables: list[str],
        stations: list[Station],
        results: dict[str, Floats],
        settings: KrigingSettings,
        covariates: Covariates,
        model: WindModel | PvModel | None = None,
        costs: CostSettings | None = None,
        learnt: Coefficients | None = None,
    ) -> None:
        super().__init__(variables, stations, results, settings, covariates, learnt)
        self._model, self._costs = model, costs
        self._technology = VARIABLES[variables[0]].technology
        if self._technology == "pv" and any("ghi_interpolated" in s.derived for s in stations):
            self.caveat = _INTERPOLATED
        self._wind: WindLayers | None = None
        self._sun: SunExpectation | None = None
        self._sources: dict[str, tuple[str, ...]] = {}
        self._candidates: dict[tuple[str, bool], Candidate] = {}
        self._kriged_by_choice: list[str] = []
        for variable in variables:
            self._surface(variable)
        if efficiency_names(self._technology)[2] in variables:
            self._surface(efficiency_names(self._technology)[0])  # to tell where it is undefined
        self._note_offsets()
        if self._kriged_by_choice:
            self.notes.append(_CHOSEN.format(listing(self._kriged_by_choice)))

    def _surface(self, name: str) -> Scored:
        if name not in self.surfaces:
            self.surfaces[name] = self._fit(name)
        return self.surfaces[name]

    def _fit(self, name: str) -> Scored:
        energy, exergy, difference = efficiency_names(self._technology)
        output, model = OUTPUTS[self._technology], self._model
        if name == exergy:
            self._sources[name] = energy, difference
            return ExergySurface(self._observed(name), *map(self._surface, (energy, difference)))
        if name in LEVELISED_COSTS.values():
            assert self._costs is not None
            self._sources[name], net = (output.net,), self._surface(output.net)
            cost = dependent_layers.cost_of_energy(net, self._technology, self._costs)
            self.results[name] = cost.of(self.results[output.net])
            return cost
        if isinstance(model, WindModel) and name == output.net:
            self._sources[name] = (output.gross,)
            return dependent_layers.net_output(self._surface(output.gross), model.net_shares)
        can_be_derived = self._can_be_derived(name)
        # The speed is what the others are derived from, and it alone can follow the profile.
        if can_be_derived and self.settings.layers == "auto" and name != "wind_speed":
            return self._better_way(name)
        return self._candidate(name, can_be_derived)

    def _observed(self, name: str) -> Floats:
        return self.sites.at_places(self.results[name])

    def _can_be_derived(self, name: str) -> bool:
        model, fixed = self._model, self.settings.variograms
        if model is None or self.settings.layers == "kriged" or name in fixed:
            return False
        if isinstance(model, PvModel):
            return not VARIABLES[name].is_formula
        # A turbine that runs all month at the mean speed has no distribution to integrate.
        names = DERIVED[:1] if model.settings.method == "mean-speed" else DERIVED
        return name in names and "wind_speed" not in fixed

    def _better_way(self, name: str) -> Scored:
        # The yields are nearly proportional to the irradiation, so they are made as it is.
        follows = name in AMOUNTS and self._can_be_derived(AMOUNTS[0])
        judged = AMOUNTS[0] if follows else name
        is_kriged = where_kriged_wins(self._candidate(judged, True), self._candidate(judged, False))
        if is_kriged.of_all:
            self._kriged_by_choice.append(name)
        return chosen(is_kriged, *(partial(self._candidate, name, way) for way in (True, False)))

    def _candidate(self, name: str, is_derived: bool) -> Candidate:
        if (name, is_derived) not in self._candidates:
            self._candidates[name, is_derived] = self._fit_candidate(name, is_derived)
        return self._candidates[name, is_derived]

    def _fit_candidate(self, name: str, is_derived: bool) -> Candidate:
        model, values = self._model, self.results[name]
        if isinstance(model, WindModel) and is_derived:
            if self._wind is None:
                stations = place_on_ground(self.stations, self.sites.covariates.ground)
                self._wind = WindLayers(model, stations, self.sites)
            return self._wind.validation(name, self._observed(name))
        if isinstance(model, PvModel) and not VARIABLES[name].is_formula:
            unmeasured = too_few(self.results["solar_irradiation"], self.sites)
            if is_derived or unmeasured.any():
                self._sun = self._sun or SunExpectation(model, self.sites)
                expected = self._sun.at_stations[name]
                return SunSurface(name, values, expected, self.sites, unmeasured, is_derived)
        return Surface(name, values, self.sites)

    def _note_offsets(self) -> None:
        speed = self._wind.speed if self._wind else self.surfaces.get("wind_speed")
        for period, factor in speed.offsets().items() if isinstance(speed, Surface) else ():
            self.notes.append(
                f"The wind of the stations of {period} is taken as {factor:.2f} times that of the "
                "commonest reference period, which is the map's."
            )

    def net_shares(self) -> list[float]:
        """Net output over gross in each period, as the stations have it."""
        output = OUTPUTS[self._technology]
        own = self._sun.at_stations if self._sun else self.results
        gross, net = (np.nan_to_num(self.results[n], nan=0) for n in (output.gross, output.net))
        expected = ratio(own[output.net].sum(axis=0), own[output.gross].sum(axis=0))
        shares = ratio(net.sum(axis=0), gross.sum(axis=0))
        return np.nan_to_num(np.where(np.isnan(shares), expected, shares), nan=1).tolist()

    def predict(
        self, points: Floats | GridBlock, threads: int = 1
    ) -> Iterator[tuple[str, Estimates]]:
        """Each layer at these places, with those that it follows from."""
        cells = Cells(points, self.sites)
        derived = self._wind.predict(cells, threads) if self._wind else {}
        expected = self._sun.at(cells.points) if self._sun else {}
        energy, _, difference = efficiency_names(self._technology)
        dark = _polar_night(cells.points[:, 1]) if self._technology == "pv" else None
        layers: dict[str, Estimates] = {}
        for name, surface in self.surfaces.items():
            if isinstance(surface, ExergySurface | ScaledSurface):
                layers[name] = surface.combine(*(layers[n] for n in self._sources[name]))
                continue
            if isinstance(surface, ChosenByFold):
                surface = surface.on_map
            if isinstance(surface, SunSurface):
                found = surface.predict(cells, expected.pop(name), threads)
            elif isinstance(surface, Surface):
                found = surface.predict(cells, threads)
                if name in derived and name in self._kriged_by_choice:
                    found = _with_the_profiles_error(found, derived[name])
            else:
                found = derived[name]
            if dark is not None:
                # No sun gives no light and no output, and leaves the ratios undefined.
                found.estimate[dark] = found.standard_error[dark] = 0 if name in AMOUNTS else np.nan
            if name in AMOUNTS:
                found.weather_error = found.estimate * _SUN_VARIABILITY
            layers[name] = found
        if difference in layers:
            idle = layers[energy].estimate == 0
            layers[difference].estimate[idle] = layers[difference].standard_error[idle] = np.nan
        return iter(layers.items())

    def _verdict(self, variable: str, period: str) -> Verdict:
        # Only the windier stations have a cost, so its own score is of a biased sample.
        is_cost = variable in LEVELISED_COSTS.values()
        return super()._verdict(self._sources[variable][0] if is_cost else variable, period)

    def why_skipped(self, variable: str, period: str) -> str:
        column = PERIODS.index(period)
        _, exergy, difference = efficiency_names(self._technology)
        limiting = difference if variable == exergy else variable
        limiting = (
            OUTPUTS[self._technology].net if limiting in LEVELISED_COSTS.values() else limiting
        )
        count = np.isfinite(self._observed(limiting)[:, column]).sum()
        months = slice(None) if period == "annual" else slice(column, column + 1)

        def stations_with(*quantities: str) -> int:
            return sum(
                all(np.isfinite(s.monthly[q][months]).all() for q in quantities)
                for s in self.stations
            )

        source, word = (
            ("wind_speed", "wind") if self._technology == "wind" else ("ghi", "irradiation")
        )
        need = f"; a map needs {FEWEST_STATIONS}"
        whole = " in all twelve months" if period == "annual" else ""
        if stations_with(source) < FEWEST_STATIONS:
            return f"{stations_with(source)} stations have {word}{whole}{need}"
        if (
            np.isfinite(self._observed(variables_of(self._technology)[0])[:, column]).sum()
            < FEWEST_STATIONS
        ):
            return f"the stations with {word} stand at too few different places{need}"
        if (warm := stations_with(source, "temperature")) < FEWEST_STATIONS:
            return f"{warm} stations have air temperature as well as {word}{whole}{need}"
        if self._technology == "wind":
            return f"the turbine runs at only {count} stations that have air temperature{need}"
        return f"only {count} stations have sunlight and all that the cell temperature needs{need}"


def _with_the_profiles_error(kriged: Estimates, derived: Estimates) -> Estimates:
    """The stations' results have the profile's error and the weather's, however they are mapped."""
    return replace(
        kriged,
        standard_error=np.hypot(kriged.standard_error, derived.shared_error),
        shared_error=derived.shared_error,
        weather_error=derived.weather_error,
    )


def too_few(values: Floats, sites: StationSites) -> np.ndarray:
    """The periods in which too few places have one of these values (stations, 13) to krige."""
    return np.isfinite(sites.at_places(values)).sum(axis=0) < FEWEST_STATIONS


def _polar_night(latitudes: Floats) -> np.ndarray | None:
    """(cells, 13): True in a month with no sunrise, worked out to a hundredth of a degree."""
    if np.abs(latitudes).max() < 66:
        return None
    unique, index = np.unique(latitudes.round(2), return_inverse=True)
    return np.pad(monthly_irradiance_in_space(unique) <= 0, ((0, 0), (0, 1)))[index]

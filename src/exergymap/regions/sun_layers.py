"""Sun and PV layers, kriged as departures from what the long-term climate leads one to expect."""

from dataclasses import replace
from typing import Any

import numpy as np

from exergymap.climate.station import STANDARD_ANEMOMETER_HEIGHT, Station
from exergymap.core.arrays import Floats, ratio
from exergymap.core.sun import monthly_irradiance_in_space
from exergymap.core.year import MONTH_WEIGHTS
from exergymap.geostat.by_fold import ByFold, in_each_fold
from exergymap.geostat.model import Prediction
from exergymap.geostat.validation import HeldOut
from exergymap.regions.layer_choice import where_kriged_wins
from exergymap.regions.pv_results import PvModel
from exergymap.regions.records import ErrorModel, KrigingModel
from exergymap.regions.station_sites import Cells, StationSites
from exergymap.regions.surfaces import Estimates, Surface
from exergymap.terrain import world
from exergymap.variables import YEAR

AMOUNTS = ("solar_irradiation", "pv_yield", "pv_ac_yield")
_RATIOS = ("pv_energy_efficiency", "pv_relative_difference")
_LATITUDE_STEP = 3.0  # degrees
_BRIGHTER, _WARMER = 1.1, 5.0  # a factor, and kelvin
_USUAL_WIND = 3.5  # m/s, for a cell temperature that needs one
# Added to both sides of a ratio, so that it survives the polar night. In kWh/m²/day.
_DUSK = 0.2
# A climatology's own error at real stations, as a share. Fitted: it is the largest that
# benchmarks/irradiation.py finds in France and Canada.
_CLIMATE_ERROR = np.array([0.12] * 12 + [0.06])
# The same for the efficiencies, which follow the air's temperature. Assumed.
_RATIO_ERRORS = {"pv_energy_efficiency": 0.003, "pv_relative_difference": 0.03}


class SunExpectation:
    """PV results under the long-term climate, anywhere in a region.

    The physics is run every few degrees of latitude, on the region's mean climate there and on
    a brighter and a warmer one. A place's own climate then scales those results.
    """

    def __init__(self, model: PvModel, sites: StationSites) -> None:
        self._sun = sites.covariates.sun
        auto = model.settings.model_copy(update={"method": "monthly"})
        self._model = PvModel(auto, model.min_completeness)
        places = np.vstack([sites.covariates.lattice(), sites.points])
        south, north = places[:, 1].min(), places[:, 1].max()
        self._latitudes = np.linspace(south, north, 2 + int((north - south) / _LATITUDE_STEP))
        clearness = ratio(self._sun.monthly(places), monthly_irradiance_in_space(places[:, 1]))
        clearness, air = np.nan_to_num(clearness, nan=0.4), world.temperature(places)
        nodes = []
        for latitude in self._latitudes:
            weights = 1 / (1 + ((places[:, 1] - latitude) / _LATITUDE_STEP) ** 4)
            usual = (np.average(own, axis=0, weights=weights) for own in (clearness, air))
            nodes.append(self._node(latitude, *usual))
        self._nodes = np.array(nodes)
        self.at_stations = self.at(sites.drift.points)

    def _node(self, latitude: float, clearness: Floats, air: Floats) -> Floats:
        """(row, month): the climate, then each result and its change with the light and the air.

        Amounts are for each W/m² on level ground.
        """
        ghi = np.maximum(clearness * monthly_irradiance_in_space(latitude), 1.0)

        def results(factor: float, warming: float) -> Floats:
            monthly: dict[str, Any] = {"ghi": factor * ghi, "temperature": air + warming}
            monthly |= {"wind_speed": _USUAL_WIND, "anemometer_height": STANDARD_ANEMOMETER_HEIGHT}
            found = self._model.results(Station("", "", latitude, 0, "", 0, monthly=monthly), None)
            amounts = [found[name][:YEAR] / (factor * ghi) for name in AMOUNTS]
            return np.nan_to_num([*amounts, *(found[name][:YEAR] for name in _RATIOS)])

        usual = results(1, 0)
        with_light = (results(_BRIGHTER, 0) - usual) / ((_BRIGHTER - 1) * clearness)
        return np.vstack(
            [clearness, air, usual, with_light, (results(1, _WARMER) - usual) / _WARMER]
        )

    def at(self, points: Floats) -> dict[str, Floats]:
        """Each result (n, 13) at longitudes and latitudes (n, 2)."""
        ghi = self._sun.monthly(points)
        step = np.interp(points[:, 1], self._latitudes, np.arange(len(self._latitudes)))
        below = np.minimum(step.astype(int), len(self._latitudes) - 2)
        share = (step - below)[:, None]

        def row(number: int) -> Floats:
            nodes = self._nodes[:, number]
            return nodes[below] + share * (nodes[below + 1] - nodes[below])

        clearer = np.nan_to_num(ratio(ghi, self._sun.in_space(points[:, 1])) - row(0))
        warmer, names = world.temperature(points) - row(1), (*AMOUNTS, *_RATIOS)
        found = {}
        for number, name in enumerate(names):
            usual, with_light, with_air = (row(2 + number + n * len(names)) for n in range(3))
            found[name] = usual + with_light * clearer + with_air * warmer
        for name in AMOUNTS:
            monthly = np.maximum(found[name], 0) * ghi
            found[name] = np.column_stack([monthly, monthly @ MONTH_WEIGHTS])
        light = found["solar_irradiation"][:, :YEAR] * MONTH_WEIGHTS
        for name in _RATIOS:
            yearly = (found[name] * light).sum(axis=1) / light.sum(axis=1)
            found[name] = np.column_stack([found[name], yearly])
        return found


class SunSurface:
    """A variable kriged as its ratio to an expectation, or for an efficiency as its difference.

    Parameters
    ----------
    variable : its name
    values, expected : (stations, 13)
    sites : those stations
    unmeasured : the periods with too little irradiation to krige. They take the expectation,
        moved toward what the few stations show.
    is_relative : false to krige the values themselves, and use the expectation only for those
    dusk : what is added to both sides of a ratio, in the variable's unit
    """

    def __init__(
        self,
        variable: str,
        values: Floats,
        expected: Floats,
        sites: StationSites,
        unmeasured: np.ndarray,
        is_relative: bool = True,
        dusk: float = _DUSK,
    ) -> None:
        self.variable, self._is_relative, self._dusk = variable, is_relative, dusk
        self._unmeasured, self._source = unmeasured, sites.covariates.sun.source
        self.observed, self._expected = sites.at_places(values), sites.at_places(expected)
        scale, shift = self._scale_and_shift(expected)
        departures = (values - shift) / scale
        kriged = np.where(unmeasured, np.nan, departures if is_relative else values)
        self._kriged = Surface(variable, kriged, sites, (-np.inf, np.inf), is_relative=is_relative)
        # The expectation counts as one more station.
        departures, neutral = sites.at_places(departures), self._departure_of_none()
        counts = np.isfinite(departures).sum(axis=0)
        self._departure = (np.nansum(departures, axis=0) + neutral) / (counts + 1)
        held_out = self._kriged.held_out
        self.held_out = HeldOut(*self._restored(*held_out[:2], self._expected), held_out.group)
        self.unnested = self._restored(self._kriged.unnested, held_out[1], self._expected)[0]

    def _departure_of_none(self) -> float:
        return 0.0 if self.variable in _RATIOS else 1.0

    def _scale_and_shift(self, expected: Floats) -> tuple[Floats, Floats]:
        """A value is its departure times the scale, plus the shift."""
        if self.variable in _RATIOS:
            return np.ones_like(expected), expected
        return expected + self._dusk, np.full_like(expected, -self._dusk)

    def _restored(self, departure: Floats, error: Floats, expected: Floats) -> Prediction:
        if self._is_relative:
            scale, shift = self._scale_and_shift(expected)
            departure, error = departure * scale + shift, error * scale
        return Prediction(departure if self.variable in _RATIOS else departure.clip(min=0), error)

    def predict(self, cells: Cells, expected: Floats, threads: int = 1) -> Estimates:
        found = self._kriged.predict(cells, threads)
        estimate, error = self._restored(found.estimate, found.standard_error, expected)
        if not self._unmeasured.any():
            return Estimates(estimate, error, found.extrapolated)
        scale, shift = self._scale_and_shift(expected)
        doubt = scale * _RATIO_ERRORS.get(self.variable, _CLIMATE_ERROR)
        shared = np.where(self._unmeasured, doubt, 0.0)
        estimate = np.where(self._unmeasured, self._departure * scale + shift, estimate)
        estimate = estimate if self.variable in _RATIOS else estimate.clip(min=0)
        error = np.where(self._unmeasured, doubt, error)
        return Estimates(estimate, error, found.extrapolated, shared_error=shared)

    def has(self, period: int) -> bool:
        return bool(self._unmeasured[period]) or self._kriged.has(period)

    def unseen(self) -> Prediction:
        return self._restored(*self._kriged.unseen(), self._expected)

    def left_out(self) -> ByFold[Prediction]:
        return in_each_fold(
            lambda found: self._restored(found.estimate, found.standard_error, self._expected),
            self._kriged.left_out(),
        )

    def describe(self, period: int) -> KrigingModel:
        if self._unmeasured[period]:
            return KrigingModel("climatology", self._source)
        relation = "difference from" if self.variable in _RATIOS else "ratio to"
        kriged = f"the {relation} the climatology" if self._is_relative else ""
        return replace(self._kriged.describe(period), kriged=kriged)

    def error_models(self) -> list[ErrorModel]:
        return self._kriged.error_models()

    def variogram_chart(self) -> dict[str, list[float]] | None:
        return self._kriged.variogram_chart()


def sun_as_mapped(
    variable: str,
    values: Floats,
    expected: Floats,
    sites: StationSites,
    unmeasured: np.ndarray,
    dusk: float = _DUSK,
) -> SunSurface:
    """The `SunSurface` that a map would use: relative or not, as `kriging.layers` decides."""

    def surface(is_relative: bool) -> SunSurface:
        return SunSurface(variable, values, expected, sites, unmeasured, is_relative, dusk)

    if sites.settings.layers != "auto":
        return surface(sites.settings.layers == "derived")
    relative, plain = surface(True), surface(False)
    return plain if where_kriged_wins(relative, plain).of_all else relative

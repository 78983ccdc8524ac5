"""Net capacity factors of metered US wind farms, against maps made from weather stations alone.

The stations' wind is kriged once by the product's `Interpolation`. Each farm then gets the
product's layer for its own hub height, and for a generic turbine of its rating and rotor. Fitted
constants are printed beside the product's, and each state is also scored by a fit without it.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from measure import DATA
from networks import covariates_of, with_wind
from scipy.optimize import minimize

from exergymap.config.kriging import KrigingSettings
from exergymap.config.wind import WindSettings
from exergymap.core.arrays import Floats
from exergymap.core.output_table import OutputTable
from exergymap.core.wind_profile import (
    ERRORS,
    EXPOSURE,
    STATION_HEIGHT,
    Exposure,
    ProfileErrors,
    profile_error,
)
from exergymap.core.year import MONTH_WEIGHTS
from exergymap.geostat.base import Z_90
from exergymap.regions.hub_wind import Profile
from exergymap.regions.interpolation import Interpolation
from exergymap.regions.station_sites import Cells, StationSites
from exergymap.regions.wind_layers import DERIVED, MappedWind, hub_layers
from exergymap.regions.wind_results import WindModel
from exergymap.terrain.ground import place_on_ground
from exergymap.variables import YEAR

GROSS, NET = "wind_capacity_factor", "wind_net_capacity_factor"
LIBRARY_TURBINE = {"turbine": "DOE_GE_1.5MW_77", "hub_height_m": 80}
RUGGED = 50.0  # m of ruggedness
VIABLE_SPEEDS = np.arange(6.6, 7.4, 0.05)  # m/s
LEAST_GAINS = (0.0, 0.01, 0.02, 0.03, 0.04, 0.05)
output_table = cache(OutputTable)


class Output(NamedTuple):
    """Each farm's net capacity factor, its standard error, and the profile's part of that."""

    estimate: Floats
    error: Floats
    shared_error: Floats


def map_stations(points: Floats) -> tuple[MappedWind, Output]:
    """The kriged wind at the farms, and the net layer of the library's turbine on exposed sites."""
    covariates, settings = covariates_of("USA"), KrigingSettings()
    stations = place_on_ground(with_wind("USA"), covariates.ground)
    model = WindModel(WindSettings(siting="exposed", **LIBRARY_TURBINE), 0.75)
    rows = [model.results(station, None) for station in stations]
    results = {name: np.array([row[name] for row in rows]) for name in (GROSS, NET)}
    fit = Interpolation([NET], stations, results, settings, covariates, model)
    layer = dict(fit.predict(points))[NET]
    cells = Cells(points, StationSites(stations, settings, covariates))
    parts = layer.estimate, layer.standard_error, layer.shared_error
    print(f"Mapped from {len(stations)} stations.")
    return fit.surfaces[GROSS].layers.mapped_wind(cells)[0], Output(*(p[:, YEAR] for p in parts))


class Farms:
    """The farms, with the wind that the stations give them."""

    def __init__(self, table: pd.DataFrame, wind: MappedWind) -> None:
        self.table, self.wind = table, wind
        self.metered = table["capacity_factor"].to_numpy()
        self._groups = table.groupby(["rated_power_kw", "rotor_diameter_m", "hub_height_m"]).indices

    def where(self, chosen: np.ndarray) -> "Farms":
        return Farms(self.table[chosen], self.wind.of_places(chosen))

    def output(
        self, exposure: Exposure = EXPOSURE, errors: ProfileErrors = ERRORS, **settings: Any
    ) -> Output:
        """The year of the net layer at each farm. `settings` are those under `wind`."""
        found = np.empty((3, len(self.table)))
        for (rating, rotor, height), rows in self._groups.items():
            turbine = {"rated_power_kw": rating, "rotor_diameter_m": rotor}
            own = WindSettings(**{"turbine": turbine, "hub_height_m": height} | settings)
            model, profile = WindModel(own, 0.75), Profile(own, exposure, errors)
            table = output_table(model.turbine)
            layers = hub_layers(self.wind.of_places(rows), profile, model.hub_height, table)
            gross = layers[DERIVED.index(GROSS), :3, :, YEAR]
            found[:, rows] = gross * (model.net_shares @ MONTH_WEIGHTS)
        return Output(*found)


class Fit:
    """The gain and the viable speed by least squares, and then the errors by likelihood."""

    def __init__(self, farms: Farms) -> None:
        self._farms = farms
        self._exposures = [
            EXPOSURE._replace(least_gain=gain, viable_speed=round(float(speed), 2))
            for gain in LEAST_GAINS
            for speed in VIABLE_SPEEDS
        ]
        self._outputs = [farms.output(own, siting="exposed") for own in self._exposures]

    def _profile_error(self, errors: ProfileErrors) -> Floats:
        heights = self._farms.table[["hub_height_m"]].to_numpy()
        return profile_error(STATION_HEIGHT, heights, self._farms.wind.ground, True, errors)[:, 0]

    def on(self, chosen: np.ndarray) -> tuple[Exposure, ProfileErrors]:
        misfits = np.array([own.estimate - self._farms.metered for own in self._outputs])[:, chosen]
        best = int(np.argmin((misfits**2).sum(axis=1)))
        _, error, shared = self._outputs[best]
        sensitivity = shared / self._profile_error(ERRORS)

        def deviance(constants: Floats) -> float:
            own = sensitivity * self._profile_error(ProfileErrors(*constants))
            variance = (error**2 - shared**2 + own**2)[chosen]
            return float(np.sum(np.log(variance) + misfits[best] ** 2 / variance))

        errors = minimize(deviance, ERRORS, bounds=[(0.001, 1), (0, 1)]).x
        return self._exposures[best], ProfileErrors(*errors.round(3).tolist())


def without_each_state(farms: Farms, fit: Fit, siting: str) -> Output:
    found, states = np.empty((3, len(farms.table))), farms.table["state"].to_numpy()
    for state in np.unique(states):
        own = states == state
        found[:, own] = farms.where(own).output(*fit.on(~own), siting=siting)
    return Output(*found)


def print_row(name: str, farms: Farms, found: Output, chosen: np.ndarray | slice) -> None:
    misfit, metered = (found.estimate - farms.metered)[chosen], farms.metered[chosen]
    inside = np.abs(misfit) <= Z_90 * found.error[chosen]
    print(
        f"| {name} | {len(misfit)} | {100 * misfit.mean():+.1f} "
        f"| {100 * misfit.mean() / metered.mean():+.1f} | {100 * np.sqrt(np.mean(misfit**2)):.1f} "
        f"| {100 * inside.mean():.0f} |"
    )


def main() -> None:
    table = pd.read_csv(DATA / "plants" / "us_wind_farms.csv")
    wind, library_layer = map_stations(table[["longitude", "latitude"]].to_numpy())
    farms, every = Farms(table, wind), np.ones(len(table), dtype=bool)
    # Reusing the kriged wind must give what the map itself holds.
    np.testing.assert_allclose(farms.output(siting="exposed", **LIBRARY_TURBINE), library_layer)

    fit = Fit(farms)
    print(f"Metered: mean {farms.metered.mean():.3f}, spread {farms.metered.std():.3f}")
    print("Fitted on all farms:", *fit.on(every), "\nThe product's:      ", EXPOSURE, ERRORS)
    print("\n| | Farms | Bias, points | Bias, % | RMSE, points | In the 90 % interval, % |")
    print("|---|--:|--:|--:|--:|--:|")
    is_rugged = np.ravel(wind.ground.ruggedness) >= RUGGED
    unseen = {siting: without_each_state(farms, fit, siting) for siting in ("exposed", "typical")}
    for siting, found in unseen.items():
        for name, chosen in {"all": every, "flat": ~is_rugged, "rugged": is_rugged}.items():
            print_row(f"`{siting}`, {name}; states left out", farms, found, chosen)
    print_row("`exposed`", farms, farms.output(siting="exposed"), every)
    runs_it = (table["model"] == "1.5 SLE") & ((table["hub_height_m"] - 80).abs() < 1)
    print_row("`exposed`, GE 1.5 MW at 80 m", farms, library_layer, runs_it.to_numpy())
    print_row("1/7 law", farms, farms.output(shear_exponent=1 / 7), every)
    misfit = pd.Series(100 * (unseen["exposed"].estimate - farms.metered))
    print(
        "\nBias of each state left out:", misfit.groupby(table["state"]).mean().round(1).to_dict()
    )


if __name__ == "__main__":
    main()

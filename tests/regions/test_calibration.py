"""On simulated climates, whose truth is known everywhere, 90 % intervals hold 90 % of it.

Each climate is drawn at the stations and at other places together. The stations' results are
mapped, and the truth at another place is what a station there would have given.
"""

from collections import defaultdict
from functools import cache

import numpy as np
import pytest
from helpers import PRAIRIE, station
from scipy.spatial.distance import cdist
from scipy.stats import norm

from exergymap.config.costs import CostSettings
from exergymap.config.equipment import PvSettings, WindSettings
from exergymap.config.kriging import KrigingSettings
from exergymap.core.year import MONTH_WEIGHTS
from exergymap.regions.interpolation import Interpolation
from exergymap.regions.pv_results import PvModel
from exergymap.regions.station_sites import Cells, StationSites
from exergymap.regions.surfaces import Surface
from exergymap.regions.wind_results import WindModel
from exergymap.sites.mapped import SiteLayers
from exergymap.terrain import world
from exergymap.terrain.area import load_area
from exergymap.terrain.drift import Covariates
from exergymap.variables import LEVELISED_COSTS, OUTPUTS, YEAR, variables_of

STATIONS, OTHERS, CLIMATES = 32, 40, 10
CLIMATES_FOR_PV = 6  # its stations take the longest
SETTINGS = KrigingSettings()
COSTS = CostSettings(wind={"capital_per_kw": 1500}, pv={"capital_per_kw": 900})
SUMMER = -np.cos(2 * np.pi * np.arange(12) / 12)


@cache
def covariates():
    return Covariates.of(load_area(PRAIRIE), 250, SETTINGS)


class Climate:
    """Random places, and Gaussian fields over them with a range of 150 km and a nugget."""

    def __init__(self, seed):
        self._rng = np.random.default_rng(seed)
        self.points = self._rng.uniform(PRAIRIE[:2], PRAIRIE[2:], (STATIONS + OTHERS, 2))
        km = self.points * [70, 111]
        covariance = 0.8 * np.exp(-cdist(km, km) / 150) + 0.2 * np.eye(len(km))
        self._root = np.linalg.cholesky(covariance)

    def field(self):
        """(places, 12), with a variance of 1, of which the months share nine tenths."""
        draws = self._root @ self._rng.standard_normal((len(self.points), 13))
        return 0.9**0.5 * draws[:, 12:] + 0.1**0.5 * draws[:, :12]

    def stations(self):
        wind = (5.5 - 0.4 * SUMMER) * np.exp(0.12 * self.field())
        air = world.temperature(self.points) + self.field()
        ghi = covariates().sun.monthly(self.points) * (1 + 0.04 * self.field())
        places = zip(self.points, world.elevation(self.points), strict=True)
        return [
            station(y, x, height, str(n), wind_speed=wind[n], temperature=air[n], ghi=ghi[n])
            for n, ((x, y), height) in enumerate(places)
        ]


def with_year(monthly):
    return np.column_stack([monthly, monthly @ MONTH_WEIGHTS])


def misfit(found, truth):
    return (found.estimate - truth) / found.standard_error


def kriged(climate, variable, truth):
    sites = StationSites(climate.stations()[:STATIONS], SETTINGS, covariates())
    surface = Surface(variable, truth[:STATIONS], sites, validated=False)
    found = surface.predict(Cells(climate.points[STATIONS:], sites))
    return surface.describe(YEAR).transform, misfit(found, truth[STATIONS:])


def plain(climate):
    transform, found = kriged(climate, "pv_yield", with_year(4 + 0.2 * climate.field()))
    assert transform == "none"
    yield "plain", found


def lognormal(climate):
    truth = with_year(200 * np.exp(0.4 * climate.field()))
    transform, found = kriged(climate, "wind_power_density", truth)
    assert transform == "log"
    yield "lognormal", found


def site(climate):
    stations, truth = climate.stations(), np.full((STATIONS + OTHERS, 13), np.nan)
    truth[:, YEAR] = 0.2 + 0.02 * climate.field()[:, 0]
    results = {"pond_efficiency": truth[:STATIONS]}
    layers = SiteLayers(results, stations[:STATIONS], SETTINGS, covariates(), ("ghi",), "")
    for name, found in layers.predict(climate.points[STATIONS:]):
        yield name, misfit(found, truth[STATIONS:])


def technology(climate, name, model):
    stations, cost = climate.stations(), LEVELISED_COSTS[name]
    each = [model.results(one, None) for one in stations]
    truth = {n: np.array([one[n] for one in each]) for n in variables_of(name)}
    known = {n: values[:STATIONS] for n, values in truth.items()}
    fit = Interpolation(
        [*known, cost], stations[:STATIONS], known, SETTINGS, covariates(), model, COSTS
    )
    net = truth[OUTPUTS[name].net] * OUTPUTS[name].to_capacity_factor
    truth[cost] = np.where(np.arange(13) == YEAR, COSTS.per_mw_year(name) / (8760 * net), np.nan)
    for variable, found in fit.predict(climate.points[STATIONS:]):
        yield variable, misfit(found, truth[variable][STATIONS:])


def wind(climate):
    """At 10 m, since higher up the error includes the profile's, which no station shows."""
    return technology(climate, "wind", WindModel(WindSettings(hub_height_m=10), 0.75))


def pv(climate):
    return technology(climate, "pv", PvModel(PvSettings(tilt_deg=40), 0.75))


@cache
def misfits(kind):
    """Each layer's errors over its standard errors, as (climates × places, 13 periods)."""
    found = defaultdict(list)
    for seed in range(CLIMATES_FOR_PV if kind is pv else CLIMATES):
        for name, values in kind(Climate(seed)):
            found[name].append(values)
    return {name: np.vstack(values) for name, values in found.items()}


LAYERS = [(plain, "plain"), (lognormal, "lognormal"), (site, "pond_efficiency")]
for kind in (wind, pv):
    LAYERS += [(kind, n) for n in (*variables_of(kind.__name__), LEVELISED_COSTS[kind.__name__])]


@pytest.mark.parametrize(("kind", "layer"), LAYERS, ids=[layer for _, layer in LAYERS])
def test_intervals_hold_nine_tenths_of_the_truth(kind, layer):
    """Chance moves the share by about 0.025, and three times that is allowed. Errors 1.5 times
    too small or too large give 0.73 or 0.99."""
    found = misfits(kind)[layer]
    assert np.isfinite(found[:, YEAR]).all()
    for periods in (found[:, :YEAR], found[:, YEAR]):
        if np.isfinite(periods).any():
            assert np.mean(np.abs(periods) < norm.ppf(0.95)) == pytest.approx(0.9, abs=0.075)

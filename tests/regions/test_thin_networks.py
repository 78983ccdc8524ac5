"""What layers claim, and say of themselves, when the stations are few."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import PRAIRIE, station
from scipy.stats import t

from exergymap.config.equipment import PvSettings, WindSettings
from exergymap.config.kriging import KrigingSettings
from exergymap.geostat import krige
from exergymap.geostat.fitting import Method
from exergymap.geostat.model import fit_model
from exergymap.geostat.sample import Sample
from exergymap.regions.drift_terms import Terms
from exergymap.regions.interpolation import Interpolation
from exergymap.regions.pv_results import PvModel
from exergymap.regions.station_sites import StationSites
from exergymap.regions.surfaces import method_for
from exergymap.regions.wind_results import WindModel
from exergymap.terrain.area import load_area
from exergymap.terrain.drift import Covariates
from exergymap.variables import YEAR, variables_of

POINTS = np.random.default_rng(0).uniform(PRAIRIE[:2], PRAIRIE[2:], (6, 2))
MODELS = {"wind": WindModel(WindSettings(), 0.75), "pv": PvModel(PvSettings(), 0.75)}


def fit(technology, variable, wind_speeds):
    stations = [
        station(y, x, 300, str(n), temperature=280, wind_speed=wind_speeds[n])
        for n, (x, y) in enumerate(POINTS)
    ]
    model, settings = MODELS[technology], KrigingSettings()
    each = [model.results(one, None) for one in stations]
    results = {name: np.array([one[name] for one in each]) for name in variables_of(technology)}
    covariates = Covariates.of(load_area(PRAIRIE), 250, settings)
    return Interpolation([variable], stations, results, settings, covariates, model)


def test_a_skipped_year_counts_the_stations_that_have_all_twelve_months():
    speeds = np.linspace(4, 6, 6)[:, None] * np.ones(12)
    speeds[2:, 6] = np.nan
    found = fit("wind", "wind_speed", speeds)
    assert [found.surfaces["wind_speed"].has(period) for period in (0, 6, 12)] == [1, 0, 0]
    assert found.why_skipped("wind_speed", "07") == "2 stations have wind; a map needs 4"
    assert found.why_skipped("wind_speed", "annual").startswith(
        "2 stations have wind in all twelve"
    )
    assert found.scores("wind_speed", "01").extrapolated_fraction == 0  # until cells are mapped


def test_the_climatology_alone_knows_a_year_better_than_any_month():
    found = dict(fit("pv", "solar_irradiation", [4] * 6).predict(POINTS))["solar_irradiation"]
    share = found.standard_error / found.estimate
    assert (share[:, YEAR] < share[:, :YEAR].min(axis=1)).all()


@pytest.mark.parametrize("technology", MODELS)
def test_every_result_of_a_station_has_twelve_months_and_the_year(technology):
    results = MODELS[technology].results(station(temperature=280, wind_speed=5, ghi=60), None)
    assert {np.shape(values) for values in results.values()} == {(13,)}


def test_a_few_noisy_stations_do_not_get_a_nugget_of_zero_by_chance():
    rng, shares = np.random.default_rng(0), []
    for points in rng.uniform(0, 100, (12, 10, 2)):
        values = points[:, :1] / 30 + rng.normal(0, 0.3, (10, 1))
        method = method_for("pv_yield", values, KrigingSettings(drift="none"))
        options = method, replace(method, penalised=False)
        found = (fit_model(Sample.of(points, values), own).variograms[0] for own in options)
        shares.append([variogram.nugget / variogram.sill for variogram in found])
    used, likeliest = np.min(shares, axis=0)
    assert used > 2 * likeliest


@pytest.mark.parametrize(("variable", "is_trusted"), [("wind_speed", False), ("air_density", True)])
def test_one_station_on_a_hill_can_teach_the_effect_of_height_but_not_on_the_wind(
    variable, is_trusted
):
    settings, stations = KrigingSettings(), [station(y, x) for x, y in POINTS]
    covariates = Covariates.of(load_area(PRAIRIE), 250, settings)
    drift = StationSites(stations, settings, covariates, learnt={"relief": (0, 1, 0)}).drift
    heights = np.array([[300.0]] * 5 + [[900.0]])
    values = 4 + heights / 300
    found = drift.expectation(variable, Terms(["elevation"], heights, heights), values, False)
    share_explained = found.spread[0] * heights.std() / values.std()
    assert (share_explained > 0.01) == is_trusted


@pytest.mark.parametrize("terms", [0, 2])
def test_errors_from_a_fitted_sill_are_as_wide_as_students_t(terms):
    rng = np.random.default_rng(0)
    points, values, drift = rng.random((9, 2)), rng.random(9), rng.random((9, terms))
    model, target = fit_model(Sample.of(points, values, drift), Method()), np.array([[0.5, 0.5]])
    usual = drift.mean(axis=0, keepdims=True)
    plain = krige(points, values, target, model.variograms, drift=drift, target_drift=usual)
    widening = model.predict(target, usual).standard_error.item() / plain.standard_error.item()
    assert widening == pytest.approx(t(df=9 - 1 - terms).std())

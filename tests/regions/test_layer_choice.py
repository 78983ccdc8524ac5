"""Whether a layer is derived or kriged, and that the choice does not flatter its scores."""

import numpy as np
import pytest
from helpers import PRAIRIE, station
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ttest_rel

from exergymap.config.equipment import PvSettings, WindSettings
from exergymap.config.kriging import KrigingSettings
from exergymap.geostat.by_fold import ByFold, in_each_fold
from exergymap.regions.interpolation import Interpolation
from exergymap.regions.layer_choice import ChosenByFold, is_clearly_better
from exergymap.regions.pv_results import PvModel
from exergymap.regions.wind_results import WindModel
from exergymap.terrain import world
from exergymap.terrain.area import load_area
from exergymap.terrain.drift import Covariates
from exergymap.variables import variables_of

COVARIATES = Covariates(load_area(PRAIRIE), 250)
RANDOM = np.random.default_rng(0)
POINTS, TARGETS = np.split(RANDOM.uniform(PRAIRIE[:2], PRAIRIE[2:], (70, 2)), [20])
SPEEDS, NOISE = 5 * np.exp(0.1 * RANDOM.normal(size=20)), RANDOM.normal(size=20)
TURBINE = WindModel(WindSettings(hub_height_m=80), 0.75)
FACTOR, ENERGY = "wind_capacity_factor", "wind_energy_efficiency"


def mapped(variables, model=TURBINE, changed=None, layers="auto", **quantities):
    """`changed` takes the place of some of the stations' results."""
    stations = [
        station(y, x, height, str(n), temperature=280, **{q: v[n] for q, v in quantities.items()})
        for n, ((x, y), height) in enumerate(zip(POINTS, world.elevation(POINTS), strict=True))
    ]
    each = [model.results(one, None) for one in stations]
    names = variables_of("wind" if model is TURBINE else "pv")
    results = {name: np.array([one[name] for one in each]) for name in names} | (changed or {})
    settings = KrigingSettings(layers=layers)
    return Interpolation(variables, stations, results, settings, COVARIATES, model)


def eastward(points):
    """An efficiency that the wind's speed does not explain."""
    return np.repeat(0.1 + 0.01 * (points[:, :1] - PRAIRIE[0]), 13, axis=1)


def test_results_that_the_physics_explains_are_derived():
    auto, derived = (mapped([FACTOR], layers=w, wind_speed=SPEEDS) for w in ("auto", "derived"))
    assert auto.scores(FACTOR, "07") == derived.scores(FACTOR, "07")
    assert not auto.notes


def test_a_layer_that_it_does_not_explain_is_kriged_and_says_so():
    fit = mapped([FACTOR, ENERGY], changed={ENERGY: eastward(POINTS)}, wind_speed=SPEEDS)
    found = dict(fit.predict(TARGETS))[ENERGY]
    assert np.median(np.abs(found.estimate - eastward(TARGETS))) < 0.005
    kriged = [fit.scores(name, "07").kriging.kriged for name in (FACTOR, ENERGY)]
    assert kriged == ["the wind at 10 m", ""]
    assert [ENERGY in note and FACTOR not in note for note in fit.notes] == [True]


def test_a_kriged_output_keeps_the_errors_of_the_profile_and_the_weather():
    given = {"changed": {FACTOR: eastward(POINTS)}, "wind_speed": SPEEDS}
    auto, derived, kriged = (
        dict(mapped([FACTOR], layers=way, **given).predict(TARGETS))[FACTOR]
        for way in ("auto", "derived", "kriged")
    )
    np.testing.assert_array_equal(auto.estimate, kriged.estimate)
    np.testing.assert_allclose(
        auto.standard_error**2, kriged.standard_error**2 + derived.shared_error**2
    )
    assert (auto.shared_error > 0).all()
    assert (auto.weather_error > 0).all()


def test_a_station_has_no_say_in_the_choice_that_predicts_it():
    """With one wild value the others cannot tell the two ways apart, but its own fold still can."""
    usual = eastward(POINTS)
    wild = np.vstack([usual[:1] + 5, usual[1:]])
    before, after = (
        mapped([ENERGY], changed={ENERGY: own}, wind_speed=SPEEDS).surfaces[ENERGY]
        for own in (usual, wild)
    )
    assert isinstance(after, ChosenByFold)
    assert (before.describe(0).kriged, after.describe(0).kriged) == ("", "the wind at 10 m")
    np.testing.assert_allclose(after.held_out.estimate[0], before.held_out.estimate[0])
    np.testing.assert_allclose(after.held_out.standard_error[0], before.held_out.standard_error[0])


@pytest.mark.parametrize("follows_the_climatology", [True, False])
def test_the_yields_are_made_as_the_irradiation_is(follows_the_climatology):
    usual = COVARIATES.sun.monthly(POINTS)
    ghi = (usual if follows_the_climatology else usual[:1]) * (0.9 + 0.001 * NOISE[:, None])
    names = ["pv_ac_yield", "solar_irradiation"]
    fit = mapped(names, PvModel(PvSettings(tilt_deg=0), 0.75), ghi=ghi)
    expected = "the ratio to the climatology" if follows_the_climatology else ""
    assert [fit.scores(name, "07").kriging.kriged for name in names] == [expected] * 2


@given(st.integers(0, 10_000), st.integers(4, 60), st.floats(0.2, 1.2))
def test_clearly_better_is_a_paired_t_test_and_a_gain_in_skill(seed, count, size):
    observed, usual, new = np.random.default_rng(seed).normal(size=(3, count, 1))
    new *= size
    is_significant = ttest_rel(abs(usual), abs(new), alternative="greater").pvalue[0] < 0.025
    gain = (np.sqrt(np.mean(usual**2)) - np.sqrt(np.mean(new**2))) / observed.std()
    found = is_clearly_better(observed + new, observed + usual, observed)
    assert found == (is_significant and gain >= 0.05)


@pytest.mark.parametrize("observed", [np.nan, 0.0, 3.0])
def test_periods_with_no_values_or_no_spread_decide_nothing(observed):
    observed = np.full((20, 13), observed)
    assert not is_clearly_better(observed, observed + 1, observed)


def test_parts_with_different_folds_are_combined_for_each_point():
    first = ByFold(["a", "b", "A"], np.array([0, 0, 1, -1]))
    second = ByFold(["x", "y", "X"], np.array([1, 0, 0, 1]))
    both = in_each_fold(str.__add__, first, second)
    assert (both.at_points().tolist(), both.of_all) == (["ay", "ax", "bx", "Ay"], "AX")

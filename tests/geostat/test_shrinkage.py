"""The shrunken model, on simulated fields whose truth is known."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from exergymap.geostat import KrigingError, Variogram, fit_variogram
from exergymap.geostat.fitting import Method
from exergymap.geostat.model import fit_model
from exergymap.geostat.sample import Sample
from exergymap.geostat.shrinkage import Expectation
from exergymap.geostat.system import System
from exergymap.geostat.validation import Z_90, cross_validate

TRUTH = Variogram("exponential", nugget=0.3, partial_sill=0.7, range=150)


def simulate(count, coefficients=(), seed=0, variogram=TRUTH):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 1000, (count, 2))
    covariance = variogram.sill - variogram(cdist(points, points)) + 1e-9 * np.eye(count)
    drift = random.normal(size=(count, len(coefficients)))
    field = np.linalg.cholesky(covariance) @ random.normal(size=count)
    return points, 10 + field + drift @ np.array(coefficients), drift


def method(means, spread=0.2, **expected):
    count = len(means)
    expectation = Expectation(tuple(means), (spread,) * count, (True,) * count, **expected)
    return Method(model="matern", smoothness="auto", expectation=expectation)


def test_a_ridge_is_the_same_as_adding_the_drift_to_the_covariance():
    points, values, drift = simulate(40, [1, -2])
    ridge, known = np.array([4.0, 0.5]), slice(30)
    base = Sample.of(points[known], values[known], drift[known])
    sample = Sample(base.frame, base.places, base.values, base.drift, ridge=ridge)
    found = System(sample, TRUTH).error_covariance(base.frame.place(points[30:]), drift[30:])

    # A constant with a huge variance stands for the unknown mean.
    joint = 1 - TRUTH(cdist(points, points)) + drift / ridge @ drift.T + 1e6
    left = joint[30:, 30:] - joint[30:, known] @ np.linalg.solve(
        joint[known, known], joint[known, 30:]
    )
    np.testing.assert_allclose(found + TRUTH.nugget * np.eye(10), left, atol=1e-4)


def test_a_right_expectation_beats_choosing_from_few_points():
    truth, errors = [0.6, -0.5, 0.4, 0.5, -0.4, 0.3], []
    for seed in range(8):
        points, values, drift = simulate(115, truth, seed)
        sample = Sample.of(points[:15], values[:15], drift[:15])
        models = fit_model(sample, method(truth)), fit_model(sample, Method(choose_drift=True))
        errors.append(
            [m.predict(points[15:], drift[15:]).estimate[:, 0] - values[15:] for m in models]
        )
    shrunken, chosen = np.sqrt(np.mean(np.square(errors), axis=(0, 2)))
    assert shrunken < 1.15 * np.sqrt(TRUTH.sill) < chosen


def test_the_data_overrule_a_wrong_expectation():
    model = fit_model(Sample.of(*simulate(60, [-2.0])), method([2.0]))
    assert model.shrunk.coefficients[0] == pytest.approx(-2, abs=0.35)


@pytest.mark.parametrize("count", [20, 80])
def test_the_90_percent_interval_holds_nine_new_points_in_ten(count):
    inside = []
    for seed in range(2000 // count):  # a small network's share varies more from draw to draw
        points, values, drift = simulate(count + 100, [0.5, -0.5], seed)
        sample = Sample.of(points[:count], values[:count], drift[:count])
        estimate, error = fit_model(sample, method([0.4, -0.6])).predict(
            points[count:], drift[count:]
        )
        inside.append(np.abs(estimate[:, 0] - values[count:]) <= Z_90 * error[:, 0])
    assert 0.86 < np.mean(inside) < 0.94


def test_one_wild_point_hardly_moves_the_map():
    points, values, drift = simulate(140, [1.0])
    wild = np.append(values[0] + 15, values[1:40])

    def change(**expected):
        models = (
            fit_model(Sample.of(points[:40], own, drift[:40]), method([1.0], **expected))
            for own in (values[:40], wild)
        )
        before, after = (model.predict(points[40:], drift[40:]).estimate for model in models)
        return np.sqrt(np.mean((after - before) ** 2))

    assert change(least_outlier=0.5) < min(0.2, change() / 3)


def test_a_drift_far_beyond_the_points_is_held_and_flagged():
    points, values, drift = simulate(40, [1.0])
    model = fit_model(Sample.of(points, values, drift), method([1.0]))
    beyond = np.array([[0.0], [50.0], [np.nan]])
    assert model.predict(points[:3] + 5, beyond).estimate.max() < values.max() + 0.3 * np.ptp(
        values
    )
    assert model.beyond_drift(beyond).tolist() == [False, True, True]


def test_a_held_out_value_has_no_say_in_its_own_prediction():
    points, values, drift = simulate(35, [1.0])
    changed, robust = np.append(values[0] + 5, values[1:]), method([1.0], least_outlier=0.5)
    first, second = (cross_validate(Sample.of(points, v, drift), robust) for v in (values, changed))
    assert first.estimate[0] == pytest.approx(second.estimate[0])
    assert first.standard_error[0] == pytest.approx(second.standard_error[0])


@pytest.mark.parametrize("smoothness", [0.5, 2.5])
def test_the_smoothness_comes_from_the_data(smoothness):
    truth = Variogram("matern", 0, 1, 100, smoothness)
    points, values, _ = simulate(150, variogram=truth)
    assert fit_variogram(points, values).smoothness == smoothness


@pytest.mark.parametrize(
    "option", [{"anisotropy": "auto"}, {"smoothness": "best"}, {"method": "ml"}, {"model": "cubic"}]
)
def test_an_unknown_option_is_an_error(option):
    points, values, _ = simulate(20)
    with pytest.raises(KrigingError, match=next(iter(option.values()))):
        fit_variogram(points, values, **option)


def noisier_uphill(count, slope, seed):
    """A level field, whose noise is exp(slope × drift) in size."""
    random = np.random.default_rng(seed)
    points, drift = random.uniform(0, 1000, (count, 2)), random.uniform(-1, 1, (count, 1))
    return points, 10 + np.exp(slope * drift[:, 0]) * random.normal(size=count), drift


def test_intervals_hold_on_both_sides_where_the_error_follows_the_drift():
    inside, is_uphill = [], []
    for seed in range(10):
        points, values, drift = noisier_uphill(460, 0.6, seed)
        sample = Sample.of(points[:60], values[:60], drift[:60])
        model = fit_model(sample, method([0.0], error_slopes=(0.6,)))
        estimate, error = model.predict(points[60:], drift[60:])
        inside.extend(np.abs(estimate[:, 0] - values[60:]) <= Z_90 * error[:, 0])
        is_uphill.extend(drift[60:, 0] > 0)
    inside, is_uphill = np.array(inside), np.array(is_uphill)
    # One error for all places would hold 0.82 of the upper half and 0.98 of the lower.
    assert [inside[is_uphill].mean(), inside[~is_uphill].mean()] == pytest.approx(
        [0.9, 0.9], abs=0.04
    )


@pytest.mark.parametrize(("slope", "ratio"), [(0.6, np.exp(0.6)), (-0.3, 1)])
def test_the_data_overrule_an_error_slope_that_they_contradict(slope, ratio):
    model = fit_model(Sample.of(*noisier_uphill(150, slope, 0)), method([0.0], error_slopes=(0.6,)))
    low, high = model.predict(np.full((2, 2), 500.0), np.array([[-0.5], [0.5]])).standard_error
    assert high / low == pytest.approx(ratio, rel=0.02)


def fitted_variogram(points, values):
    return fit_model(Sample.of(points, values), method([])).variograms[0]


def test_the_variogram_does_not_jump_as_one_value_changes():
    points, values, _ = simulate(25)
    exponential = Method(model="exponential", expectation=method([]).expectation)
    found = []
    for change in np.linspace(0, 2, 41):
        sample = Sample.of(points, np.append(values[0] + change, values[1:]))
        variogram = fit_model(sample, exponential).variograms[0]
        found.append([np.log(variogram.range), variogram.nugget / variogram.sill])
    assert (np.abs(np.diff(found, axis=0)) < 0.2 * np.ptp(found, axis=0)).all()


def test_independent_fields_fix_the_nugget_better_than_copies_of_one():
    smooth, errors = Variogram("exponential", nugget=0.05, partial_sill=0.95, range=600), []
    for seed in range(10):
        random = np.random.default_rng(seed)
        points = random.uniform(0, 1000, (12, 2))
        factor = np.linalg.cholesky(smooth.sill - smooth(cdist(points, points)))
        fields = factor @ random.normal(size=(12, 12))
        one, copies, many = (
            fitted_variogram(points, own) for own in (fields[:, 0], fields[:, [0] * 12], fields)
        )
        assert (copies.range, copies.nugget) == pytest.approx((one.range, one.nugget))
        errors.append([abs(own.nugget / own.sill - smooth.nugget) for own in (one, many)])
    of_one, of_many = np.mean(errors, axis=0)
    assert of_many < of_one / 2

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from exergymap.geostat import Variogram, fit_variogram, krige
from exergymap.geostat.fitting import Method
from exergymap.geostat.model import Model
from exergymap.geostat.sample import Sample
from exergymap.geostat.support import Support
from exergymap.geostat.validation import cross_validate, score

AUTO = Method(choose_drift=True, penalised=True)


def simulate(count, seed, fields=1, nugget=0.2, scale=(20, 20)):
    """Gaussian fields with an exponential covariance and a partial sill of 1."""
    rng = np.random.default_rng(seed)
    points = rng.random((count, 2)) * 100
    covariance = np.exp(-cdist(points / scale, points / scale)) + nugget * np.eye(count)
    return points, np.linalg.cholesky(covariance) @ rng.normal(size=(count, fields)), rng


@pytest.mark.parametrize("seed", range(4))
def test_reml_finds_the_maximum_of_the_textbook_likelihood(seed):
    points, values, rng = simulate(90, seed)
    design = np.column_stack([np.ones(90), rng.normal(size=90)])
    values, distance = values[:, 0] + 2 * design[:, 1], cdist(points, points)

    def deviance(logs):
        nugget, partial_sill, reach = np.exp(logs)
        inverse = np.linalg.inv(partial_sill * np.exp(-distance / reach) + nugget * np.eye(90))
        normal = design.T @ inverse @ design
        residual = values - design @ np.linalg.solve(normal, design.T @ inverse @ values)
        return (
            np.linalg.slogdet(normal)[1]
            - np.linalg.slogdet(inverse)[1]
            + residual @ inverse @ residual
        )

    found = fit_variogram(points, values, "exponential", drift=design[:, 1])
    best = minimize(deviance, np.log([0.2, 1, 20]), method="Nelder-Mead").fun
    assert deviance(np.log([found.nugget, found.partial_sill, found.range])) < best + 0.05


def test_months_share_a_structure_and_keep_their_own_sills():
    points, values, _ = simulate(60, 0, fields=12)
    sizes = np.arange(1, 13)
    model = Model(Sample.of(points, values * sizes), Method("exponential"))
    assert model.variograms[0].range == pytest.approx(20, rel=0.35)
    assert len({variogram.structure() for variogram in model.variograms}) == 1
    np.testing.assert_allclose([v.sill for v in model.variograms], 1.2 * sizes**2, rtol=0.55)


def test_a_large_network_is_fitted_in_blocks():
    points, values, _ = simulate(1200, 0, scale=(6, 6))
    found = fit_variogram(points, values[:, 0], "exponential")
    assert (found.nugget, found.partial_sill, found.range) == pytest.approx((0.2, 1, 6), rel=0.35)


def test_anisotropy_is_found_only_where_there_is_some():
    points, stretched, _ = simulate(150, 3, nugget=0.02, scale=(60, 12))
    found = fit_variogram(points, stretched[:, 0], "exponential", anisotropy="fit")
    assert found.angle == pytest.approx(90, abs=15)
    assert found.ratio < 0.4
    assert (
        fit_variogram(points, simulate(150, 3)[1][:, 0], "exponential", anisotropy="fit").ratio == 1
    )


def test_a_dozen_stations_give_honest_intervals():
    covered = []
    for seed in range(60):
        points, values, _ = simulate(62, seed)
        estimate, error = Model(Sample.of(points[:12], values[:12]), AUTO).predict(
            points[12:], np.empty((50, 0))
        )
        covered.append(np.abs(estimate - values[12:]) <= 1.645 * error)
    assert 0.85 < np.mean(covered) < 0.95


def test_a_real_drift_is_chosen_and_noise_mostly_is_not():
    false_choices = 0
    for seed in range(20):
        points, values, rng = simulate(30, seed)
        drift = rng.normal(size=(30, 3))
        assert 1 in Model(Sample.of(points, values + 2 * drift[:, [1]], drift), AUTO).drift
        false_choices += bool(Model(Sample.of(points, values, drift), AUTO).drift)
    assert false_choices <= 4


def test_few_stations_get_no_drift_however_good():
    points, values, rng = simulate(7, 0)
    drift = rng.normal(size=(7, 1))
    assert Model(Sample.of(points, values + 50 * drift, drift), AUTO).drift == ()


def test_a_drift_is_held_level_far_beyond_the_stations():
    points, _, _ = simulate(20, 0)
    elevation = np.linspace(0, 400, 20)
    model = Model(Sample.of(points, 15 - 0.0065 * elevation, elevation), Method())
    heights = np.array([[200.0], [480], [4000], [np.nan]])
    estimate, _ = model.predict(np.full((4, 2), 50.0), heights)
    np.testing.assert_allclose(
        estimate[:, 0], 15 - 0.0065 * np.array([200, 480, 500, 200]), atol=1e-6
    )
    assert model.beyond_drift(heights).tolist() == [False, False, True, True]


def test_the_log_transform_returns_the_lognormal_mean():
    points, values, _ = simulate(30, 0)
    variogram, targets = Variogram("exponential", 0.2, 1, 20), np.array([[50.0, 50.0]])
    model = Model(Sample.of(points, np.exp(values)), Method(variogram=variogram, log=True))
    logs = krige(points, values[:, 0], targets, variogram)
    draws = np.exp(np.random.default_rng(0).normal(logs.estimate, logs.standard_error, 400_000))
    found = np.ravel(model.predict(targets, np.empty((1, 0))))
    np.testing.assert_allclose(found, [draws.mean(), draws.std()], rtol=0.01)


@pytest.mark.parametrize("count", [15, 45])
@pytest.mark.parametrize("scheme", ["leave-one-out", "blocks"])
def test_a_station_has_no_say_in_its_own_prediction(count, scheme):
    points, values, rng = simulate(count, 0, fields=2)
    drift, changed = rng.normal(size=(count, 2)), values.copy()
    changed[4] += 30
    before, after = (
        cross_validate(Sample.of(points, v, drift), AUTO, scheme) for v in (values, changed)
    )
    np.testing.assert_allclose(after.estimate[4], before.estimate[4], atol=1e-8)
    np.testing.assert_allclose(after.standard_error[4], before.standard_error[4], atol=1e-8)
    assert not np.allclose(after.estimate[5:], before.estimate[5:])


def test_nested_leave_one_out_equals_refitting_without_each_station():
    points, values, _ = simulate(14, 5)
    held_out = cross_validate(Sample.of(points, values), Method())
    for row in range(14):
        others = np.arange(14) != row
        expected = krige(points[others], values[others, 0], points[[row]]).estimate[0]
        assert held_out.estimate[row, 0] == pytest.approx(expected)


def test_scores_by_hand():
    observed, estimate = np.array([1.0, 2, 6, np.nan]), np.array([2.0, 2, 4, 9])
    found = score(observed, estimate, np.ones(4), np.arange(4.0))
    of_mean = np.sqrt((3**2 + 1.5**2 + 4.5**2) / 3)
    assert found == pytest.approx(
        (np.sqrt(5 / 3), -1 / 3, of_mean, 1 - np.sqrt(5 / 3) / of_mean, 2 / 3)
    )


def test_support_excludes_the_outside_and_wide_holes():
    ring = np.column_stack([np.cos(np.arange(40) * np.pi / 20), np.sin(np.arange(40) * np.pi / 20)])
    targets = np.array([[0.9, 0], [1.05, 0], [1.12, 0], [0, 0]])
    assert Support(ring).covers(targets).tolist() == [True, True, False, False]

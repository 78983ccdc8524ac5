from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pykrige.ok import OrdinaryKriging
from pykrige.uk import UniversalKriging
from scipy import special

from exergymap.geostat import KrigingError, Variogram, fit_variogram, krige, leave_one_out

RNG = np.random.default_rng(0)
POINTS, TARGETS = RNG.random((130, 2)) * 100, RNG.random((300, 2)) * 120 - 10
VALUES = np.sin(POINTS[:, 0] / 15) + POINTS[:, 1] / 50 + RNG.normal(0, 0.1, 130)
MODEL = Variogram("spherical", 0.05, 0.8, 45)
# PyKrige's range is the practical one.
PYKRIGE_RANGE = {"spherical": 1, "exponential": 3, "gaussian": 7 / 4}


def assert_same(found, estimate, variance, tolerance=1e-8):
    np.testing.assert_allclose(found.estimate, estimate, atol=tolerance, rtol=0)
    np.testing.assert_allclose(found.variance, variance, atol=tolerance, rtol=0)


@pytest.fixture(scope="module")
def meuse(data):
    table = pd.read_csv(data / "kriging" / "meuse.csv")
    return (
        table[["x", "y"]].to_numpy(),
        np.log(table.zinc.to_numpy()),
        np.sqrt(table.dist.to_numpy()),
    )


@pytest.mark.parametrize("engine", ["builtin", "pykrige"])
def test_equals_gstat(data, meuse, engine):
    points, zinc, drift = meuse
    grid = pd.read_csv(data / "kriging" / "meuse_grid_gstat_reference.csv")
    found = krige(
        points, zinc, grid[["x", "y"]], Variogram("spherical", 0.04, 0.59, 874), engine=engine
    )
    assert_same(found, grid.ok_pred, grid.ok_var)
    model = Variogram("exponential", 0.05, 0.15, 300)
    found = krige(
        points,
        zinc,
        grid[["x", "y"]],
        model,
        drift=drift,
        target_drift=grid.dist**0.5,
        engine=engine,
    )
    assert_same(found, grid.ked_pred, grid.ked_var)


def test_leave_one_out_and_least_squares_equal_gstats(data, meuse):
    points, zinc, _ = meuse
    expected = pd.read_csv(data / "kriging" / "meuse_loocv_gstat_reference.csv")
    found = leave_one_out(points, zinc, Variogram("spherical", 0.04, 0.59, 874))
    assert_same(found, expected["var1.pred"], expected["var1.var"])
    fitted = fit_variogram(points, zinc, "spherical", method="wls")
    assert (fitted.nugget, fitted.partial_sill, fitted.range) == pytest.approx(
        (0.050662, 0.590608, 897.02), rel=1e-4
    )


@pytest.mark.parametrize("name", PYKRIGE_RANGE)
def test_equals_pykrige_with_anisotropy_and_on_the_points(name):
    model = Variogram(name, 0.05, 0.8, 30, angle=60, ratio=0.4)
    parameters = {"nugget": 0.05, "psill": 0.8, "range": 30 * PYKRIGE_RANGE[name]}
    peer = OrdinaryKriging(
        *POINTS.T, VALUES, name, parameters, anisotropy_scaling=2.5, anisotropy_angle=30
    )
    targets = np.vstack([TARGETS, POINTS[:5]])
    assert_same(krige(POINTS, VALUES, targets, model), *peer.execute("points", *targets.T))


def test_drift_and_its_leave_one_out_equal_pykrige():
    def peer(rows, targets):
        parameters = {"nugget": 0.05, "psill": 0.8, "range": 45}
        drift = {"drift_terms": ["specified"], "specified_drift": [np.hypot(*POINTS[rows].T)]}
        model = UniversalKriging(*POINTS[rows].T, VALUES[rows], "spherical", parameters, **drift)
        return model.execute("points", *targets.T, specified_drift_arrays=[np.hypot(*targets.T)])

    drift = np.hypot(*POINTS.T)
    found = krige(POINTS, VALUES, TARGETS, MODEL, drift=drift, target_drift=np.hypot(*TARGETS.T))
    assert_same(found, *peer(np.arange(130), TARGETS))
    held_out = leave_one_out(POINTS, VALUES, MODEL, drift=drift)
    for row in (0, 77):
        expected = np.ravel(peer(np.arange(130) != row, POINTS[[row]]))
        assert (held_out.estimate[row], held_out.variance[row]) == pytest.approx(tuple(expected))


@pytest.mark.parametrize("smoothness", [0.5, 0.9, 1.5, 2.5])
def test_matern_follows_its_definition(smoothness):
    x = np.array([0.01, 0.7, 3.0])
    expected = 1 - x**smoothness * special.kv(smoothness, x) / 2 ** (
        smoothness - 1
    ) / special.gamma(smoothness)
    np.testing.assert_allclose(
        Variogram("matern", 0, 1, 10, smoothness)(10 * x), expected, atol=1e-12
    )


def test_distance_on_the_sphere_is_the_chord():
    model = Variogram("exponential", 0, 1, 5000)
    found = krige([[170, 0]], [1.0], [[-100, 0], [0, 90]], model, geographic=True)
    np.testing.assert_allclose(found.variance, 2 * model(6371.0088 * 2**0.5))


@given(st.floats(-180, 180))
def test_turning_the_globe_changes_nothing(turn):
    def turned(points, by):
        return np.column_stack([(points[:, 0] / 5 + by + 180) % 360 - 180, 70 + points[:, 1] / 6])

    model = Variogram("matern", 0.05, 0.8, 150, angle=40, ratio=0.5)
    first, second = (
        krige(turned(POINTS, by), VALUES, turned(TARGETS, by), model, geographic=True)
        for by in (0, turn)
    )
    assert_same(first, second.estimate, second.variance, 1e-7)


def test_fields_with_gaps_equal_separate_runs():
    fields = np.column_stack([VALUES, 2 * VALUES, VALUES[::-1]])
    fields[:40, 1] = np.nan
    models = [MODEL, MODEL.scaled(4), replace(MODEL, range=20)]
    together = krige(POINTS, fields, TARGETS, models)
    for column, model in enumerate(models):
        known = np.isfinite(fields[:, column])
        alone = krige(POINTS[known], fields[known, column], TARGETS, model)
        assert_same(alone, together.estimate[:, column], together.variance[:, column])


def test_threads_do_not_change_the_result():
    targets = np.random.default_rng(1).random((40_000, 2)) * 100
    one, two = (krige(POINTS, VALUES, targets, MODEL, threads=count) for count in (1, 2))
    assert_same(one, two.estimate, two.variance, tolerance=0)


def test_points_at_one_place_count_as_their_mean():
    doubled = krige(np.vstack([POINTS, POINTS[:1]]), [*VALUES, VALUES[0] + 2], TARGETS, MODEL)
    merged = krige(POINTS, [VALUES[0] + 1, *VALUES[1:]], TARGETS, MODEL)
    assert_same(doubled, merged.estimate, merged.variance)


def test_nearly_coincident_points_are_fitted_or_refused_clearly():
    points, values = np.vstack([POINTS, POINTS[:1] + 1e-6]), np.append(VALUES, VALUES[0] + 0.3)
    assert np.abs(krige(points, values, TARGETS).estimate).max() < 2 * np.abs(values).max()
    with pytest.raises(KrigingError, match="small nugget"):
        krige(points, values, TARGETS, Variogram("gaussian", 0, 1, 30))


def test_a_constant_field_stays_constant_and_certain():
    assert_same(krige(POINTS, np.full(130, 0.3), TARGETS), 0.3, 0, tolerance=0)


def test_a_pure_nugget_gives_the_mean_and_its_closed_form_variance():
    found = krige(POINTS, VALUES, TARGETS, Variogram("spherical", 2, 0, 10))
    assert_same(found, VALUES.mean(), 2 * (1 + 1 / 130))


def test_points_in_a_line_interpolate_along_it():
    line = np.column_stack([np.arange(12.0), np.arange(12.0)])
    found = krige(line, 2 * line[:, 0], [[4.5, 4.5], [9, 0]])
    assert found.estimate[0] == pytest.approx(9, abs=0.1)
    assert found.variance[1] > 10 * found.variance[0]


def test_variance_is_never_negative_beside_a_point():
    found = krige(POINTS, VALUES, POINTS + 1e-7, Variogram("matern", 0, 1e6, 20))
    assert found.variance.min() >= 0
    np.testing.assert_allclose(found.estimate, VALUES, atol=1e-4)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"points": POINTS[:2], "values": VALUES[:2], "variogram": None}, "3 different places"),
        ({"values": VALUES[:5]}, "values must have the shape"),
        ({"values": np.full(130, np.nan)}, "no value at any point"),
        ({"drift": POINTS[:, 0]}, "drift and target_drift together"),
        ({"drift": np.ones(130), "target_drift": np.ones(300)}, "drift terms are constant"),
        ({"geographic": True}, "longitude, latitude"),
        ({"engine": "gstat"}, "no engine"),
    ],
)
def test_bad_arguments_are_named(arguments, complaint):
    with pytest.raises(KrigingError, match=complaint):
        krige(
            **{"points": POINTS, "values": VALUES, "targets": TARGETS, "variogram": MODEL}
            | arguments
        )


def test_a_moving_neighbourhood_is_close_to_global_kriging_and_has_no_seams():
    rng = np.random.default_rng(2)
    points = rng.random((900, 2)) * 100
    values = np.sin(points[:, 0] / 9) * np.cos(points[:, 1] / 7) + rng.normal(0, 0.3, 900)
    model = Variogram("matern", 0.09, 0.5, 8)
    transect = np.linspace([-20, 3], [120, 95], 40_000)
    local, whole = (krige(points, values, transect, model, neighbours=size) for size in (60, 900))
    inside = slice(6000, 34_000)
    assert np.abs(local.estimate - whole.estimate)[inside].mean() < 0.03
    assert np.all(local.variance >= whole.variance - 1e-12)
    # A seam would be a step far larger than any that the smooth global surface takes.
    assert np.abs(np.diff(local.estimate)).max() < 1.5 * np.abs(np.diff(whole.estimate)).max()
    held_out = (
        leave_one_out(points, values, model, neighbours=size).estimate for size in (60, 900)
    )
    assert np.abs(next(held_out) - next(held_out)).mean() < 0.03


def test_a_neighbourhood_survives_a_drift_that_is_locally_constant():
    coast = (POINTS[:, 0] > 80) * 1.0
    found = krige(
        POINTS,
        3 * coast,
        TARGETS,
        MODEL,
        drift=coast,
        target_drift=TARGETS[:, 0] > 80,
        neighbours=40,
    )
    assert np.abs(found.estimate - 3 * (TARGETS[:, 0] > 80)).mean() < 0.05

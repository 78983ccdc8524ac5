"""The term for what pairs of covariates do together."""

import numpy as np
import pytest
from helpers import PRAIRIE
from hypothesis import given
from hypothesis import strategies as st
from rasters import write_raster

from exergymap.config.drift import COVARIATES
from exergymap.regions.drift_terms import WIND_TERMS, learnt_coefficients
from exergymap.terrain.area import load_area
from exergymap.terrain.drift import Covariates
from exergymap.terrain.interactions import Interactions, learnt_interactions

POINTS = np.random.default_rng(0).uniform(PRAIRIE[:2], PRAIRIE[2:], (20, 2))
PAIR = Interactions(["a", "b"], [1, 10], [2, 5], [[0.5, -3], [0, 0]])


def test_near_the_usual_values_it_is_the_plain_quadratic_form():
    columns = {"a": np.array([1.02, 1]), "b": np.array([9.9, 10.1])}  # 0.01 and −0.02 deviations
    expected = [0.5 * 0.01**2 + 3 * 0.01 * 0.02, 0]
    assert PAIR.effect(columns.get) == pytest.approx(expected, rel=1e-3)


@given(st.floats(-1e9, 1e9), st.floats(-1e9, 1e9))
def test_it_cannot_run_away(a, b):
    assert abs(PAIR.effect({"a": np.array([a]), "b": np.array([b])}.get)) <= 2**2 * (0.5 + 3)


def test_every_wind_term_has_been_learnt():
    assert set(learnt_coefficients(False)) == set(WIND_TERMS)
    assert set(learnt_coefficients(True)) == {*WIND_TERMS, "wind_atlas"}
    assert set(learnt_interactions().names) <= set(COVARIATES)


def test_a_users_raster_of_the_same_name_stays_out_of_it(tmp_path):
    path = write_raster(tmp_path / "own.tif", lambda x, y: 500 + x, (-110, 46, -96, 57), 0.1)
    plain, own = (Covariates(load_area(PRAIRIE), 0, rasters=r) for r in ({}, {"greenness": path}))
    usual, found = (one.at(POINTS, ["greenness", "interactions"]) for one in (plain, own))
    np.testing.assert_allclose(found[:, 0], 500 + POINTS[:, 0], atol=1e-3)
    np.testing.assert_array_equal(found[:, 1], usual[:, 1])

"""The cloud over mountains, against geography and against a satellite atlas."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rasters import write_raster

from exergymap.config.covariates import CovariateSettings
from exergymap.core.year import MONTH_WEIGHTS
from exergymap.terrain import world
from exergymap.terrain.mountain_cloud import MountainCloud, learnt_mountain_cloud
from exergymap.terrain.raster import sample_raster
from exergymap.terrain.sun_climate import SunClimate

ALPS, SOUTHERN_ALPS, PACIFIC, POLDER = (7.7, 46.0), (170.15, -43.55), (-140, 30), (5.0, 52.6)


def test_the_sea_and_a_plain_have_none():
    found = learnt_mountain_cloud().factor(np.array([PACIFIC, POLDER]))
    np.testing.assert_allclose(found, 1, atol=0.01)


def test_mountains_lose_most_in_their_own_hemispheres_summer():
    north, south = learnt_mountain_cloud().factor(np.array([ALPS, SOUTHERN_ALPS]))
    assert (north.argmin(), south.argmin()) == (6, 0)
    assert max(north.min(), south.min()) < 0.95


@given(st.sampled_from([-180, -72.5, 86.9, 180]), st.floats(-90, 90))
def test_it_stays_a_small_correction_from_pole_to_pole(longitude, latitude):
    found = learnt_mountain_cloud().factor(np.array([[longitude, latitude]]))
    assert (np.abs(found - 1) < 0.2).all()


def test_a_users_yearly_mean_is_kept_in_the_mountains(tmp_path):
    path = write_raster(tmp_path / "year.tif", lambda x, y: 150, (5, 44, 10, 48), 0.5)
    sun = SunClimate(CovariateSettings(irradiation=str(path), irradiation_unit="w_m2"), [])
    assert sun.monthly(np.array([ALPS])) @ MONTH_WEIGHTS == pytest.approx(150)


@pytest.mark.parametrize(
    "box", [(-80, -45, -60, 10), (70, 25, 110, 40), (145, -46, 175, -30)], ids=str
)
def test_it_brings_other_continents_nearer_to_the_global_solar_atlas(data, box):
    points = np.random.default_rng(0).uniform(box[:2], box[2:], (2000, 2))
    points = points[~world.is_water(points)]
    atlas = sample_raster(data / "grids" / "gsa_ghi_annual_0p25.tif", points)
    corrected, plain = (SunClimate(CovariateSettings(), []) for _ in range(2))
    plain.mountain_cloud = MountainCloud()

    def misfit(sun):
        return np.nanstd(np.log(sun.monthly(points) @ MONTH_WEIGHTS / atlas))

    assert misfit(corrected) < misfit(plain)

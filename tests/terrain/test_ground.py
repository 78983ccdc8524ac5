"""The bundled grids against known geography, and the means over them against closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exergymap.config.covariates import CovariateSettings
from exergymap.core.year import MONTH_WEIGHTS
from exergymap.terrain import world
from exergymap.terrain.ground import bundled_ground
from exergymap.terrain.sun_climate import SunClimate
from exergymap.terrain.surroundings import KM_PER_DEGREE, Surroundings

PACIFIC, SUPERIOR, AMAZON, SAHARA = (-140, 10), (-87.3, 47.6), (-66, -5.5), (12, 19)
IOWA, PARIS, ALPS, ATACAMA = (-94.5, 42.7), (2.35, 48.86), (7.7, 46.1), (-69.3, -23.5)


def places(*points):
    return np.array(points, dtype=float)


@pytest.mark.parametrize(
    ("place", "layer"),
    [
        (PACIFIC, "water"),
        (SUPERIOR, "water"),
        (SAHARA, "bare_ground"),
        (IOWA, "cropland"),
        (PARIS, "built_up"),
    ],
)
def test_known_places_have_their_cover(place, layer):
    assert bundled_ground().cover(places(place, AMAZON), layer, 3) == pytest.approx([1, 0], abs=0.1)


def test_landscapes_of_sea_desert_forest_and_mountains():
    found = bundled_ground().landscape(places(PACIFIC, SAHARA, AMAZON, ALPS))
    # On land, the geometric mean of the cover's roughness and open ground's 0.03 m.
    expected = [0.0002, np.sqrt(0.005 * 0.03), np.sqrt(1.0 * 0.03)]
    assert found.roughness_length[:3] == pytest.approx(expected, rel=0.02)
    assert found.land_share == pytest.approx([0, 1, 1, 1], abs=0.02)
    assert found.ruggedness[0] == 0
    assert found.ruggedness[2] < 30 < 300 < found.ruggedness[3]


def test_the_bundled_sun_has_the_deserts_and_each_hemispheres_seasons():
    sun = SunClimate(CovariateSettings(), [])
    paris, atacama, svalbard = sun.monthly(places(PARIS, ATACAMA, (16, 78.2)))
    assert 0.024 * paris @ MONTH_WEIGHTS == pytest.approx(3.2, rel=0.1)  # kWh/m² a day
    assert 0.024 * atacama @ MONTH_WEIGHTS > 6
    assert (paris.argmin(), atacama.argmin(), svalbard[11]) == (11, 5, 0)


def test_patagonia_is_windier_than_the_amazon():
    patagonia, amazon = world.wind_speed(places((-69, -48), AMAZON))
    assert patagonia > 5 > 2.5 > amazon


def test_the_wind_aloft_is_that_of_the_masts_at_cabauw_and_in_the_north_sea():
    # Long-term means at 100 m: about 7.2 m/s at Cabauw, and 9.9 at the FINO1 platform.
    assert world.wind_aloft(places((4.93, 51.97), (6.59, 54.01))) == pytest.approx(
        [7.2, 9.9], rel=0.1
    )


def test_only_evergreen_land_is_green_in_its_barest_season():
    sea, desert, fields, rainforest = world.greenness(places(PACIFIC, SAHARA, IOWA, AMAZON))
    assert sea == 0
    assert max(desert, fields) < 0.2 < 0.5 < rainforest


@pytest.mark.parametrize(("grid", "span"), [(world.greenness, 1), (world.elevation, 7000)])
@given(st.floats(-180, 180), st.sampled_from([50, 40, 0, -10]))
def test_the_fine_grids_have_no_step_between_their_bands(grid, span, longitude, edge):
    latitudes = edge + np.linspace(-0.1, 0.1, 20_001)
    found = grid(np.column_stack([np.full_like(latitudes, longitude), latitudes]))
    # No slope is steeper than the whole span in one cell, which is 5,000 of these steps or more.
    assert np.abs(np.diff(found)).max() <= span / 5000


def waves(longitudes, latitudes):
    return (np.cos(np.radians(180 * longitudes)) + 0 * latitudes[:, None])[None]


WAVES = Surroundings(waves, 0.05, 12)


@given(st.sampled_from([-180, -179.99, -0.01, 10, 179.99, 180]), st.floats(-70, 70))
def test_a_wave_is_damped_by_the_gaussians_transform_at_any_latitude_and_seam(longitude, latitude):
    per_km = np.pi / (KM_PER_DEGREE * np.cos(np.radians(latitude)))
    expected = np.cos(np.pi * longitude) * np.exp(-((per_km * 12) ** 2) / 2)
    assert WAVES.mean(places((longitude, latitude)), 0, 12) == pytest.approx(expected, abs=0.005)

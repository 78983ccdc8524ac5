"""Covariates from the water and the land cover round a place."""

from collections.abc import Callable

from exergymap.core.arrays import Floats
from exergymap.terrain import world
from exergymap.terrain.drift import Covariates
from exergymap.terrain.ground import FAR_KM, MIDDLE_KM, NEAR_KM


def water(covariates: Covariates, points: Floats, period: int) -> Floats:
    """The share of water within `kriging.water_radius_km`, weighted toward the place."""
    return covariates.water(points)


def greenness(covariates: Covariates, points: Floats, period: int) -> Floats:
    """How green the land stays all year, which tells hedges and woods from open fields."""
    return world.greenness(points)


def _mean_cover(layer: str, km: float) -> Callable[[Covariates, Floats, int], Floats]:
    return lambda covariates, points, period: covariates.ground.cover(points, layer=layer, km=km)


water_3km = _mean_cover("water", NEAR_KM)
water_12km = _mean_cover("water", MIDDLE_KM)
water_40km = _mean_cover("water", FAR_KM)
roughness_3km = _mean_cover("roughness", NEAR_KM)
roughness_12km = _mean_cover("roughness", MIDDLE_KM)
roughness_40km = _mean_cover("roughness", FAR_KM)
built_up = _mean_cover("built_up", NEAR_KM)
cropland = _mean_cover("cropland", MIDDLE_KM)
bare_ground = _mean_cover("bare_ground", MIDDLE_KM)

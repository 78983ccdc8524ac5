"""Covariates from a place's position and the shape of the land."""

import numpy as np

from exergymap.core.arrays import Floats
from exergymap.terrain import world
from exergymap.terrain.drift import Covariates
from exergymap.terrain.ground import bundled_ground


def elevation(covariates: Covariates, points: Floats, period: int) -> Floats:
    """Metres above the sea."""
    return covariates.ground.elevation(points)


def latitude(covariates: Covariates, points: Floats, period: int) -> Floats:
    """Degrees north."""
    return points[:, 1]


def ruggedness(covariates: Covariates, points: Floats, period: int) -> Floats:
    """How uneven the ground is round the place."""
    return np.log1p(covariates.ground.ruggedness(points) / 30)


def relief(covariates: Covariates, points: Floats, period: int) -> Floats:
    """How far the 9 km grid stands above its own surroundings. A finer DEM gives `prominence`."""
    above = world.elevation(points) - bundled_ground().surrounding_elevation(points, km=8)
    return np.arcsinh(above / 25)


def prominence(covariates: Covariates, points: Floats, period: int) -> Floats:
    """How far the map's cell stands above the 9 km grid."""
    return covariates.prominence(points, covariates.ground.cell_elevation(points))

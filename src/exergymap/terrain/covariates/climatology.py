"""Covariates from the long-term wind and sun."""

import numpy as np

from exergymap.core.arrays import Floats
from exergymap.core.year import MONTH_WEIGHTS
from exergymap.errors import InputError
from exergymap.terrain import world
from exergymap.terrain.drift import Covariates
from exergymap.variables import YEAR


def reanalysis_wind(covariates: Covariates, points: Floats, period: int) -> Floats:
    """The logarithm of the reanalysis's wind speed."""
    if not covariates.files.reanalysis_wind:
        return np.log(world.wind_speed(points))
    return covariates.log_speed(covariates.files.reanalysis_wind, points, period)


def wind_aloft(covariates: Covariates, points: Floats, period: int) -> Floats:
    """The logarithm of a second reanalysis's wind speed, at 100 m."""
    return np.log(world.wind_aloft(points))


def wind_atlas(covariates: Covariates, points: Floats, period: int) -> Floats:
    """What the atlas adds to the reanalysis. An atlas of the year is set against its year."""
    if not covariates.files.wind_atlas:
        raise InputError("the drift `wind_atlas` needs a raster. Set `covariates.wind_atlas`.")
    period = period if "wind_atlas" in covariates.monthly_rasters else YEAR
    atlas = covariates.log_speed(covariates.files.wind_atlas, points, period)
    return atlas - reanalysis_wind(covariates, points, period)


def irradiation(covariates: Covariates, points: Floats, period: int) -> Floats:
    """The logarithm of the year's mean irradiance on level ground."""
    return np.log(covariates.sun.monthly(points) @ MONTH_WEIGHTS)

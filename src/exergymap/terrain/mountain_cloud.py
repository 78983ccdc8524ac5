"""The cloud that gathers over mountains, above all in summer, and that reanalyses mostly miss."""

from dataclasses import astuple, dataclass
from functools import cache

import numpy as np

from exergymap.core.arrays import Floats
from exergymap.files import BUNDLE, read_record
from exergymap.terrain import world
from exergymap.terrain.ground import bundled_ground
from exergymap.terrain.surroundings import Surroundings

MOUNTAIN_CLOUD_FILE = BUNDLE / "resources" / "ground" / "mountain_cloud.json"
_REGION_KM, _REGION_CELL = 100.0, 0.25  # the second in degrees
_MIDSUMMER = 5.7  # the start of July in the north, counting mid-January as 0


@dataclass(frozen=True)
class MountainCloud:
    """What each term adds to the logarithm of a month's irradiation.

    Attributes
    ----------
    ruggedness, height : for the two terms of `mountain_terms`, all the year round
    ruggedness_in_summer, height_in_summer : what they add at midsummer, and take at midwinter
    """

    ruggedness: float = 0.0
    height: float = 0.0
    ruggedness_in_summer: float = 0.0
    height_in_summer: float = 0.0

    def factor(self, points: Floats) -> Floats:
        """(n, 12): on each month's irradiation, at longitudes and latitudes (n, 2)."""
        all_year, in_summer = np.reshape(astuple(self), (2, 2)) @ mountain_terms(points)
        return np.exp(all_year[:, None] + in_summer[:, None] * summer(points))


def mountain_terms(points: Floats) -> Floats:
    """(2, n): the ruggedness, and the height above the land within about 100 km.

    Both are scaled, and are zero on a plain. They come from the bundled elevation even if the user
    has a finer one, since that is what the coefficients were fitted with.
    """
    above = world.elevation(points) - _regional_elevation().mean(points, 0, _REGION_KM)
    return np.array([np.log1p(bundled_ground().ruggedness(points) / 30), np.arcsinh(above / 500)])


def summer(points: Floats) -> Floats:
    """(n, 12): from 1 at midsummer to −1 at midwinter."""
    return world.season(points, _MIDSUMMER)


@cache
def _regional_elevation() -> Surroundings:
    return Surroundings(lambda *axes: world.elevation_grid(*axes)[None], _REGION_CELL, _REGION_KM)


@cache
def learnt_mountain_cloud() -> MountainCloud:
    """What benchmarks/learn_mountain_cloud.py found on four networks."""
    return read_record(MOUNTAIN_CLOUD_FILE, MountainCloud)

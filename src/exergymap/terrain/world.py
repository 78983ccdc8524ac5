"""The bundled world grids: land cover, elevation, and reanalyses of wind, sun and air."""

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np

from exergymap.core.air import ZERO_CELSIUS
from exergymap.core.arrays import Floats
from exergymap.files import BUNDLE, library_file

LAND_COVER_CELL = 0.05  # degrees
WATER = 0  # the class of land cover
BAND_ROWS = 200  # the fine grids are read this many rows at a time
GREENNESS_STEP = 0.1  # of NDVI
WIND_ALOFT_STEP = 0.0125  # of the logarithm of the speed in m/s
_FOLDER = BUNDLE / "resources" / "ground"
# Fitted to ITU-R P.1511's elevations of the world's land, from which pvlib's then differ by 12 m
# on average, and not by 31 m.
_STRETCH_EAST, _STRETCH_NORTH = -0.00057, 0.00049
_WARMEST_MONTH = 6.15  # late July in the north, counting January as 0


def bilinear(grid: np.ndarray, rows: Floats, columns: Floats) -> Floats:
    """Values between cells' centres. The columns wrap round, as a world grid's do.

    A stack of grids (..., rows, columns) gives (..., points).
    """
    *stack, height, width = grid.shape
    flat, rows = grid.reshape(*stack, -1), rows.clip(0, height - 1)
    top, left = np.floor(rows).astype(np.intp), np.floor(columns).astype(np.intp)
    down, along = rows - top, columns - left
    bottom = np.minimum(top + 1, height - 1)
    left, right = left % width, (left + 1) % width

    def between(row: np.ndarray) -> Floats:
        west, east = (flat.take(row * width + column, axis=-1) for column in (left, right))
        return (1 - along) * west + along * east

    return (1 - down) * between(top) + down * between(bottom)


def _at(grid: np.ndarray, points: Floats) -> Floats:
    cell = 180 / grid.shape[-2]
    return bilinear(grid, (90 - points[:, 1]) / cell - 0.5, (points[:, 0] + 180) / cell - 0.5)


@lru_cache(maxsize=6)
def _land_cover_band(number: int) -> np.ndarray:
    with np.load(_FOLDER / "land_cover.npz") as bands:
        return bands[str(number)]


def land_cover(longitudes: Floats, latitudes: Floats) -> np.ndarray:
    """MODIS's IGBP class at each crossing of the latitudes (rows) and longitudes (columns)."""
    columns = np.floor((longitudes + 180) / LAND_COVER_CELL).astype(int) % 7200
    rows = np.floor((90 - latitudes) / LAND_COVER_CELL).astype(int).clip(0, 3599)
    return np.array([_land_cover_band(r // BAND_ROWS)[r % BAND_ROWS, columns] for r in rows])


def is_water(points: Floats) -> np.ndarray:
    """Whether MODIS has sea or lake at longitudes and latitudes (n, 2)."""
    columns = np.floor((points[:, 0] + 180) / LAND_COVER_CELL).astype(int) % 7200
    rows = np.floor((90 - points[:, 1]) / LAND_COVER_CELL).astype(int).clip(0, 3599)
    water = np.empty(len(points), dtype=bool)
    for band in np.unique(rows // BAND_ROWS):
        own = rows // BAND_ROWS == band
        water[own] = _land_cover_band(int(band))[rows[own] % BAND_ROWS, columns[own]] == WATER
    return water


@lru_cache(maxsize=24)
def _elevation_band(number: int) -> np.ndarray:
    """Metres in `BAND_ROWS` rows of the grid, and in the next one."""
    import h5py

    with h5py.File(library_file("pvlib", "data", "Altitude.h5"), "r", locking=False) as file:
        codes = file["Altitude"][number * BAND_ROWS : (number + 1) * BAND_ROWS + 1]
    return np.where(codes == 255, np.int16(0), codes * np.int16(28) - 450)  # 255 is sea


def elevation(points: Floats) -> Floats:
    """Metres at longitudes and latitudes (n, 2), from the 5-arc-minute grid that pvlib ships."""
    longitude, latitude = (points[:, 0] + 180) % 360 - 180, np.radians(points[:, 1])
    # The grid is stretched in Mercator's plane, by up to a whole cell at 180°.
    northing = np.arcsinh(np.tan(latitude))
    latitude = latitude + _STRETCH_NORTH * northing * np.cos(latitude)
    in_grid = np.column_stack([longitude * (1 + _STRETCH_EAST), np.degrees(latitude)])
    return _from_bands(_elevation_band, 12, in_grid)


def elevation_grid(longitudes: Floats, latitudes: Floats) -> Floats:
    """`elevation` at each crossing of the latitudes (rows) and longitudes (columns)."""
    points = np.column_stack([axis.ravel() for axis in np.meshgrid(longitudes, latitudes)])
    return elevation(points).reshape(len(latitudes), len(longitudes))


@lru_cache(maxsize=6)
def _greenness_band(number: int) -> np.ndarray:
    with np.load(_FOLDER / "greenness.npz") as bands:
        return bands[str(number)]


def greenness(points: Floats) -> Floats:
    """The vegetation index (NDVI) in the barest season: 0 on water, snow and bare ground."""
    return GREENNESS_STEP * _from_bands(_greenness_band, 20, points)


def _from_bands(band: Callable[[int], np.ndarray], cells_per_degree: int, points: Floats) -> Floats:
    """Interpolate a world grid whose bands each end with the first row of the next."""
    rows = ((90 - points[:, 1]) * cells_per_degree - 0.5).clip(0, 180 * cells_per_degree - 1)
    columns = (points[:, 0] + 180) * cells_per_degree - 0.5
    numbers, values = (rows // BAND_ROWS).astype(int), np.empty(len(points))
    for number in np.flatnonzero(np.bincount(numbers)).tolist():
        own = numbers == number
        values[own] = bilinear(band(number), rows[own] - number * BAND_ROWS, columns[own])
    return values


@cache
def _reanalysis(name: str) -> np.ndarray:
    with np.load(_FOLDER / "reanalysis.npz") as grids:
        return grids[name]


def wind_speed(points: Floats) -> Floats:
    """GLDAS's root-mean-square wind near the ground, in m/s. At sea, that of the nearest land."""
    return _at(_reanalysis("wind_cm_s"), points) / 100


def wind_aloft(points: Floats) -> Floats:
    """ERA5's mean wind at 100 m, in m/s, over land and sea."""
    return np.exp(WIND_ALOFT_STEP * _at(_reanalysis("log_wind_aloft"), points))


def irradiance(points: Floats) -> Floats:
    """The yearly mean irradiance on level ground, in W/m²: midway between ERA5's and GLDAS's."""
    return _at(_reanalysis("ghi_wh_m2_day"), points) / 24


def seasonal_clearness(points: Floats) -> Floats:
    """(n, 12): each month's clearness over the year's, from MERRA-2."""
    months = _reanalysis("clearness_percent_of_year")
    return np.ascontiguousarray(_at(months, points).T) / 100


def temperature(points: Floats) -> Floats:
    """(n, 12): rough monthly air temperatures in K, as GLDAS's yearly mean and a cosine."""
    mean, swing = (_at(_reanalysis(n), points) for n in ("temperature_c", "temperature_swing_k"))
    return ZERO_CELSIUS + mean[:, None] + swing[:, None] * season(points, _WARMEST_MONTH)


def season(points: Floats, peak: float) -> Floats:
    """(n, 12): a yearly cosine. In the north it is 1 in the month `peak`, counting from 0."""
    # The seasons turn over within ten degrees of the equator.
    hemisphere = np.clip(points[:, 1] / 10, -1, 1)
    return hemisphere[:, None] * np.cos(2 * np.pi * (np.arange(12) - peak) / 12)

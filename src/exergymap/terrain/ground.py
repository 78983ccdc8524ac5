"""The ground at any point: its roughness, its share of water, its height and its ruggedness."""

import math
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from exergymap.climate.station import Station
from exergymap.config.covariates import CovariateSettings
from exergymap.core.arrays import Floats
from exergymap.core.shear import ROUGHNESS_CLASSES
from exergymap.core.wind_profile import Landscape
from exergymap.terrain import land_cover, world
from exergymap.terrain.surroundings import KM_PER_DEGREE, REACH, Surroundings

# Standard deviations of the weights, in km.
NEAR_KM, MIDDLE_KM, FAR_KM = 3.0, 12.0, 40.0
# How far from a place the ground still counts.
COVER_REACH_KM, ELEVATION_REACH_KM = REACH * FAR_KM, REACH * MIDDLE_KM
ELEVATION_LIMITS = (-450.0, 9000.0)  # m; beyond them a value is a void, or the sea's floor
SAMPLES_ACROSS = 5  # of a user's raster, in each cell of a lattice
_FINEST_CELL_KM, COARSEST_FINE_CELL_KM = 0.25, 2.5
_NEAREST_KM = 1.0


class Ground:
    """From the bundled grids, or from the user's rasters wherever those have values.

    Parameters
    ----------
    rasters : the user's files; a download must have been replaced by its file
    resolution_km : the map's cell size. Finer rasters are averaged over about that much.

    Every method takes longitudes and latitudes in degrees, as an array (n, 2).
    """

    def __init__(self, rasters: CovariateSettings, resolution_km: float = 5.0) -> None:
        self._rasters, self.notes = rasters, list[str]()
        self._cover = Surroundings(self._read_cover, world.LAND_COVER_CELL, FAR_KM)
        self._heights = Surroundings(self._read_heights, world.LAND_COVER_CELL, MIDDLE_KM)
        cell_km = float(np.clip(resolution_km, _FINEST_CELL_KM, COARSEST_FINE_CELL_KM))
        cell = 1 / math.ceil(KM_PER_DEGREE / cell_km)
        self._near_km = float(np.clip(resolution_km, _NEAREST_KM, NEAR_KM))
        self._own_km = float(np.clip(resolution_km, cell_km, 10)) / 2
        self._fine_cover = Surroundings(self._read_cover, cell, self._near_km)
        self._fine_heights = Surroundings(self._read_heights, cell, self._own_km)

    def cover(self, points: Floats, layer: str, km: float) -> Floats:
        """One of `land_cover.LAYERS`, averaged over about `km`."""
        index = land_cover.LAYERS.index(layer)
        if km == NEAR_KM and self._rasters.land_cover and self._near_km < NEAR_KM:
            return self._fine_cover.mean(points, index, self._near_km)
        return self._cover.mean(points, index, km)

    def elevation(self, points: Floats) -> Floats:
        """Metres at the very point."""
        if not self._rasters.dem:
            return world.elevation(points)
        from exergymap.terrain.raster import sample_raster

        path = Path(self._rasters.dem)
        heights = sample_raster(path, points, limits=ELEVATION_LIMITS, notes=self.notes)
        if (gaps := np.isnan(heights)).any():
            heights[gaps] = world.elevation(points[gaps])
        return _above_water(heights, points)

    def cell_elevation(self, points: Floats) -> Floats:
        """Metres, averaged over a cell of the map."""
        if not self._rasters.dem:
            return world.elevation(points)
        return self._fine_heights.mean(points, 0, self._own_km)

    def surrounding_elevation(self, points: Floats, km: float = MIDDLE_KM) -> Floats:
        """Mean metres within about `km`, which is 12 at most."""
        return self._heights.mean(points, 0, km)

    def ruggedness(self, points: Floats) -> Floats:
        """The standard deviation of the elevation within about 12 km, in metres."""
        return self._heights.spread(points, 0, MIDDLE_KM)

    def landscape(self, points: Floats) -> Landscape:
        """The ground that shapes the wind's profile above a weather station at each point.

        Stations stand in the open, even among forests and towns. So the land's roughness is
        midway, in its logarithm, between that of open ground and that of the land cover.
        """
        water = self.cover(points, "water", MIDDLE_KM).clip(0, 1)
        covered = self.cover(points, "roughness", MIDDLE_KM)
        covered += (1 - water) * math.log(land_cover.USUAL_ROUGHNESS)
        land = (covered + (1 - water) * math.log(ROUGHNESS_CLASSES["open"])) / 2
        roughness = np.exp(land + water * math.log(land_cover.WATER_ROUGHNESS))
        land_share = 1 - self.cover(points, "water", FAR_KM).clip(0, 1)
        return Landscape(roughness, land_share, self.ruggedness(points))

    def _read_cover(self, longitudes: Floats, latitudes: Floats) -> np.ndarray:
        bundled = land_cover.layers_of(world.land_cover(longitudes, latitudes), "igbp")
        path, legend = self._rasters.land_cover, self._rasters.land_cover_legend
        if not (path and legend) or (values := _samples(path, longitudes, latitudes)) is None:
            return bundled
        return _cell_means(land_cover.checked_layers(values, legend, path), bundled)

    def _read_heights(self, longitudes: Floats, latitudes: Floats) -> np.ndarray:
        """The elevation in m, as the only layer."""
        heights = world.elevation_grid(longitudes, latitudes)
        if not (path := self._rasters.dem):
            return heights[None]
        values = _samples(path, longitudes, latitudes, ELEVATION_LIMITS, self.notes)
        if values is not None:
            means = _cell_means(values, heights)
            points = np.column_stack([axis.ravel() for axis in np.meshgrid(longitudes, latitudes)])
            heights = _above_water(means.ravel(), points).reshape(heights.shape)
        return heights[None]


def _above_water(heights: Floats, points: Floats) -> Floats:
    """The wind blows over the sea's surface, where a DEM may give its floor."""
    sunken = np.flatnonzero(heights < 0)
    sunken = sunken[world.is_water(points[sunken])]
    if len(sunken):
        heights[sunken] = np.maximum(heights[sunken], world.elevation(points[sunken]).clip(max=0))
    return heights


def _samples(
    path: str,
    longitudes: Floats,
    latitudes: Floats,
    limits: tuple[float, float] = (-np.inf, np.inf),
    notes: list[str] | None = None,
) -> Floats | None:
    """A raster at several points in each cell of a lattice; None if it has no value there."""
    from exergymap.terrain.raster import lattice_values

    values = lattice_values(path, longitudes, latitudes, SAMPLES_ACROSS, limits, notes)
    return values if np.isfinite(values).any() else None


def _cell_means(samples: np.ndarray, fallback: np.ndarray) -> np.ndarray:
    """The mean of each cell's samples, in which `fallback` stands in for those that are NaN."""
    rows, columns = fallback.shape[-2:]
    cells = samples.reshape(*samples.shape[:-2], rows, SAMPLES_ACROSS, columns, SAMPLES_ACROSS)
    filled = np.where(np.isnan(cells), fallback[..., :, None, :, None], cells)
    return filled.mean(axis=(-3, -1))


def place_on_ground(stations: list[Station], ground: Ground) -> list[Station]:
    """Copies of the stations that carry their landscapes."""
    found = ground.landscape(np.array([(s.longitude, s.latitude) for s in stations]))
    return [replace(station, ground=found.of_place(n)) for n, station in enumerate(stations)]


@cache
def bundled_ground() -> Ground:
    """The ground by the bundled grids alone."""
    return Ground(CovariateSettings())

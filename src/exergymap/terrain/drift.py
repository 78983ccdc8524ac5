"""Covariates that can guide kriging: the ground, the long-term climate, and users' rasters."""

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial
from importlib import import_module
from pathlib import Path

import numpy as np
from scipy.ndimage import map_coordinates

from exergymap.config.covariates import CovariateSettings, raster_name
from exergymap.config.drift import COVARIATES
from exergymap.config.kriging import KrigingSettings
from exergymap.core.arrays import Floats
from exergymap.core.year import MONTH_WEIGHTS
from exergymap.terrain import basemap, world
from exergymap.terrain.area import Area
from exergymap.terrain.coverage import SPEED_LIMITS, Coverage, spread_points
from exergymap.terrain.grid import Grid, rasterise
from exergymap.terrain.ground import Ground
from exergymap.terrain.interactions import INTERACTIONS, Interactions, learnt_interactions
from exergymap.terrain.raster import band_count, monthly_bands, sample_raster
from exergymap.terrain.raster import check_raster as check_raster
from exergymap.terrain.sun_climate import SunClimate
from exergymap.variables import YEAR

coarse_elevation = world.elevation

_WIND_RASTERS = ("reanalysis_wind", "wind_atlas")
WATER_RADIUS_KM = 100.0
_WATER_CELLS_IN_RADIUS = 40
_MOST_WATER_CELLS_ACROSS = 2000


class Covariates:
    """Values at any longitude and latitude within `reach_km` of an area.

    `rasters` are the user's further covariates, by name. `ground` has the files that stand in for
    the bundled grids, and `resolution_km` is the map's cell size.
    """

    def __init__(
        self,
        area: Area,
        reach_km: float,
        dem: str | None = None,
        rasters: dict[str, str] | None = None,
        water_radius_km: float = WATER_RADIUS_KM,
        ground: CovariateSettings | None = None,
        resolution_km: float = 5.0,
    ) -> None:
        self._area, self._reach_km = area, reach_km
        self.rasters, self._radius_km = rasters or {}, water_radius_km
        ground = ground or CovariateSettings()
        self.files = ground.model_copy(update={"dem": dem or ground.dem})
        self.ground = Ground(self.files, resolution_km)
        self.notes = self.ground.notes
        self.sun = SunClimate(self.files, self.notes)
        self._levels: dict[tuple[str, int], float] = {}
        self._coverage = Coverage(area, reach_km, self.notes)
        self._coverage.review(self.files, self.rasters)
        if self.files.irradiation:
            self.sun.check_unit(self._coverage.in_region)

    @classmethod
    def of(
        cls,
        area: Area,
        reach_km: float,
        settings: KrigingSettings,
        ground: CovariateSettings | None = None,
        resolution_km: float = 5.0,
    ) -> "Covariates":
        own = settings.dem, settings.drift_rasters, settings.water_radius_km
        found = cls(area, reach_km, *own, ground, resolution_km)
        if settings.drift != "auto":
            given = {name: getattr(found.files, name) for name in _WIND_RASTERS} | found.rasters
            used = set(settings.drift_names())
            used |= set(_WIND_RASTERS) if "wind_atlas" in used else set()
            found.notes.extend(
                f"{raster_name(path)}: is not used, as `kriging.drift` leaves out `{name}`."
                for name, path in given.items()
                if path and name not in used
            )
        return found

    def at(self, points: Floats, names: Sequence[str], period: int = YEAR) -> Floats:
        """An (n, len(names)) array, NaN where a user's raster has no value.

        `period` is the month from 0, or 12 for the year; it matters to monthly rasters alone.
        """
        # The interactions are made of other columns, which need not be worked out twice.
        builtin = cache(lambda name: self._builtin(name, points, period))

        def column(name: str) -> Floats:
            if name in self.rasters:
                return self._own_raster(name, points, period)
            return self.interactions.effect(builtin) if name == INTERACTIONS else builtin(name)

        columns = [column(name) for name in names]
        return np.column_stack(columns) if columns else np.empty((len(points), 0))

    @cached_property
    def interactions(self) -> Interactions:
        """The bundled ones. A benchmark sets others, learnt without the network that it scores."""
        return learnt_interactions()

    def _builtin(self, name: str, points: Floats, period: int) -> Floats:
        module = import_module(f"exergymap.terrain.covariates.{COVARIATES[name].module}")
        values: Floats = getattr(module, name)(self, points, period)
        return values

    @cached_property
    def monthly_rasters(self) -> set[str]:
        """The covariates whose rasters have a band for each month."""
        counts = {name: band_count(path) for name, path in self.rasters.items()}
        self.notes.extend(
            f"{self.rasters[name]}: has {count} bands, not one or twelve; the first is used."
            for name, count in counts.items()
            if count not in (1, 12)
        )
        winds = {name: getattr(self.files, name) for name in _WIND_RASTERS}
        counts = {name: band_count(path) for name, path in winds.items() if path} | counts
        return {name for name, count in counts.items() if count == 12}

    def _own_raster(self, name: str, points: Floats, period: int) -> Floats:
        band = partial(sample_raster, Path(self.rasters[name]), points, notes=self.notes)
        return _of_period(band, period) if name in self.monthly_rasters else band(1)

    @staticmethod
    def prominence(points: Floats, elevation: Floats) -> Floats:
        """How far places of a known elevation (m) stand above the 9 km grid, scaled."""
        return np.arcsinh((elevation - world.elevation(points)) / 200)

    def log_speed(self, path: str, points: Floats, period: int) -> Floats:
        """The logarithm of a wind raster. In its gaps, the bundled wind is scaled to its level."""
        speeds = self._speed(path, points, period)
        if (gaps := np.isnan(speeds)).any():
            speeds[gaps] = world.wind_speed(points[gaps]) * self._over_bundled_wind(path, period)
            prefix = f"{raster_name(path)}: has no value"
            if not any(note.startswith(prefix) for note in self.notes):
                self.notes.append(f"{prefix} in places. The bundled reanalysis stands in there.")
        return np.log(speeds)

    def _speed(self, path: str, points: Floats, period: int) -> Floats:
        band = partial(sample_raster, Path(path), points, limits=SPEED_LIMITS, notes=self.notes)
        return _of_period(band, period) if len(monthly_bands(path)) == 12 else band(1)

    def _over_bundled_wind(self, path: str, period: int) -> float:
        if (path, period) not in self._levels:
            points = self._coverage.in_region
            shares = self._speed(path, points, period) / world.wind_speed(points)
            self._levels[path, period] = float(np.nanmedian(shares))
        return self._levels[path, period]

    def lattice(self, across: int = 30) -> Floats:
        """Longitudes and latitudes of evenly spread points in the area's bounding box."""
        return spread_points(self._area, 0, across)

    def water(self, points: Floats) -> Floats:
        """The share of water along straight paths in from the radius, over all directions."""
        grid, share = self._water_share
        x, y = self._area.to_plane.transform(*points.T)
        cells = [(grid.north - y) / grid.cell - 0.5, (x - grid.west) / grid.cell - 0.5]
        return map_coordinates(share, cells, order=1, mode="nearest").astype(float)

    def elevation(self, points: Floats) -> Floats:
        """Metres, from the user's DEM where it has a value, and otherwise from pvlib's grid."""
        return self.ground.elevation(points)

    @cached_property
    def _water_share(self) -> tuple[Grid, np.ndarray]:
        from scipy import fft

        margin = (self._reach_km + 1.2 * self._radius_km) * 1000
        west, south, east, north = self._area.projected.bounds + margin * np.array([-1, -1, 1, 1])
        span = max(east - west, north - south)
        cell = max(self._radius_km * 1000 / _WATER_CELLS_IN_RADIUS, span / _MOST_WATER_CELLS_ACROSS)
        shape = [fft.next_fast_len(math.ceil(side / cell)) for side in (north - south, east - west)]
        grid = Grid(self._area.crs.to_wkt(), west, north, cell, shape[0], shape[1], cell / 1000)
        land, lakes = (
            rasterise(basemap.in_view(layer, grid.crs, grid.bounds), grid)
            for layer in ("land", "lakes")
        )
        distance = np.hypot(
            *np.meshgrid(*(fft.fftfreq(n, 1 / n) for n in shape), indexing="ij", sparse=True)
        )
        # Paths fan out, so a cell's weight falls as 1/r; its mean over the central cell is 3.525.
        kernel = np.where(
            distance * cell <= self._radius_km * 1000, 1 / np.maximum(distance, 1 / 3.525), 0
        )
        spectrum = fft.rfft2(~land | lakes) * fft.rfft2(kernel / kernel.sum())
        # Rounding removes the transform's noise, so that dry land has no spread to fit.
        return grid, fft.irfft2(spectrum, shape).clip(0, 1).round(6).astype(np.float32)


def _of_period(band: Callable[[int], Floats], period: int) -> Floats:
    """From twelve bands counted from 1: a month counted from 0, or the year's mean."""
    if period == YEAR:
        return np.column_stack([band(month + 1) for month in range(12)]) @ MONTH_WEIGHTS
    return band(period + 1)

"""The long-term irradiance that is expected at a place before any station is looked at."""

from functools import cached_property
from pathlib import Path

import numpy as np

from exergymap.config.covariates import CovariateSettings, raster_name
from exergymap.core.arrays import Floats, ratio
from exergymap.core.sun import monthly_irradiance_in_space
from exergymap.core.year import MONTH_WEIGHTS
from exergymap.errors import InputError
from exergymap.quantities import COLUMNS
from exergymap.terrain import world
from exergymap.terrain.mountain_cloud import MountainCloud, learnt_mountain_cloud
from exergymap.terrain.raster import monthly_bands, sample_raster

BUNDLED = "ERA5, GLDAS and MERRA-2"
# No year on Earth has a clearness outside these.
_CLEARNESS_LIMITS = (0.15, 0.9)
_CLEAREST_MONTH = 0.85
_LATITUDES = np.linspace(-90, 90, 721)


class SunClimate:
    """From the user's raster where it has values, and otherwise from the bundled reanalyses."""

    def __init__(self, rasters: CovariateSettings, notes: list[str]) -> None:
        self._path, self._unit, self._notes = rasters.irradiation, rasters.irradiation_unit, notes
        self._in_space = monthly_irradiance_in_space(_LATITUDES)
        self.source = Path(raster_name(self._path)).name if self._path else BUNDLED

    @cached_property
    def mountain_cloud(self) -> MountainCloud:
        """The bundled one. A benchmark sets another, learnt without the network that it scores."""
        return learnt_mountain_cloud()

    def in_space(self, latitudes: Floats) -> Floats:
        """(n, 12) mean W/m² on level ground above the atmosphere."""
        return np.column_stack([np.interp(latitudes, _LATITUDES, m) for m in self._in_space.T])

    def monthly(self, points: Floats) -> Floats:
        """(n, 12) mean W/m² on level ground, at longitudes and latitudes (n, 2)."""
        in_space = self.in_space(points[:, 1])
        means = self._bundled(points, in_space)
        if self._path:
            own = self._from_file(Path(self._path), points, means)
            means = np.where(np.isnan(own), means, own)
        return np.minimum(means, _CLEAREST_MONTH * in_space)

    def check_unit(self, points: Floats) -> None:
        """Raise InputError if the raster's light is impossible at most of these places."""
        if not self._path:
            return
        in_space = self.in_space(points[:, 1])
        means = self._from_file(Path(self._path), points, self._bundled(points, in_space))
        clearness = np.nanmedian(ratio(means @ MONTH_WEIGHTS, in_space @ MONTH_WEIGHTS))
        if not _CLEARNESS_LIMITS[0] < clearness < _CLEARNESS_LIMITS[1]:
            raise InputError(
                f"{raster_name(self._path)}: in {self._unit}, it would hold {clearness:.0%} of "
                "the light above the atmosphere. Check `irradiation_unit`, and that it holds "
                "daily means and not the totals of a month or a year."
            )

    def _bundled(self, points: Floats, in_space: Floats) -> Floats:
        seasons = _seasons(in_space * world.seasonal_clearness(points))
        return world.irradiance(points)[:, None] * seasons * self.mountain_cloud.factor(points)

    def _from_file(self, path: Path, points: Floats, bundled: Floats) -> Floats:
        bands = [
            sample_raster(path, points, band, (0, np.inf), self._notes)
            for band in monthly_bands(path)
        ]
        means = COLUMNS[f"ghi_{self._unit}"][1].to_si(np.column_stack(bands))
        return means * _seasons(bundled) if len(bands) == 1 else means


def _seasons(monthly: Floats) -> Floats:
    """(n, 12): each month's irradiance over the year's."""
    return monthly / (monthly @ MONTH_WEIGHTS)[:, None]

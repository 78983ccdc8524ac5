"""The places that are kriged from and to, with their covariates."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from exergymap.climate.station import Station
from exergymap.config.kriging import KrigingSettings
from exergymap.core.arrays import Floats
from exergymap.geostat.sample import Sample
from exergymap.geostat.support import Support
from exergymap.regions.drift_terms import OFFSET, Coefficients, StationDrift
from exergymap.regions.grid_blocks import GridBlock
from exergymap.terrain.drift import Covariates
from exergymap.variables import YEAR

# Stations closer than this share of the network's width count as one, so that a twin cannot
# flatter the validation.
SAME_PLACE_SHARE = 0.001


class StationSites:
    """A network's stations as kriging sees them: those at one place count as one.

    `place_of` is each station's place, and `points` each place's longitude and latitude.
    """

    def __init__(
        self,
        stations: list[Station],
        settings: KrigingSettings,
        covariates: Covariates,
        learnt: Coefficients | None = None,
    ) -> None:
        self.settings, self.covariates, self.notes = settings, covariates, list[str]()
        self.drift = StationDrift(stations, settings, covariates, self.notes, learnt)
        self._unmerged = Sample.of(self.drift.points, self.drift.points, None, geographic=True)
        self.frame = self._unmerged.frame
        merged, self.place_of = self._unmerged.merged(SAME_PLACE_SHARE * self._unmerged.extent)
        self.places = merged.places
        self.points = self.drift.points[np.unique(self.place_of, return_index=True)[1]]

    def at_places(self, values: Floats) -> Floats:
        """Each place's mean of its stations' values (stations, k), without their gaps."""
        sums, counts = np.zeros((2, len(self.places), values.shape[1]))
        np.add.at(sums, self.place_of, np.nan_to_num(values))
        np.add.at(counts, self.place_of, np.isfinite(values))
        return sums / np.where(counts > 0, counts, np.nan)


class Cells:
    """Targets, with what is known of them. Each covariate and support is worked out once.

    `points` are longitudes and latitudes (m, 2), or a block of a grid, which is quicker to krige.
    `known` overrides covariates by name.
    """

    def __init__(
        self,
        points: Floats | GridBlock,
        sites: StationSites,
        known: dict[str, Floats] | None = None,
    ) -> None:
        self.lattice = points.lattice(sites.frame) if isinstance(points, GridBlock) else None
        self.points = points.points if isinstance(points, GridBlock) else points
        self.places = sites.frame.place(self.points)
        self._covariates = sites.covariates
        self._columns = {(name, YEAR): column for name, column in (known or {}).items()}
        self._covered: dict[bytes, NDArray[np.bool_]] = {}

    def __len__(self) -> int:
        return len(self.points)

    def drift(self, names: Sequence[str], period: int = YEAR) -> Floats:
        """(m, len(names)). A map has no offsets, as it is of the commonest reference period."""
        keys = {
            name: (name, period if name in self._covariates.monthly_rasters else YEAR)
            for name in names
            if not name.startswith(OFFSET)
        }
        for band in {period, YEAR}:
            new = [key for key in keys.values() if key[1] == band and key not in self._columns]
            found = self._covariates.at(self.points, [name for name, _ in new], band)
            self._columns.update(zip(new, found.T, strict=True))
        drift = np.zeros((len(self), len(names)))
        for column, name in enumerate(names):
            if name in keys:
                drift[:, column] = self._columns[keys[name]]
        return drift

    def covered_by(self, stations: Floats) -> NDArray[np.bool_]:
        if (key := stations.tobytes()) not in self._covered:
            self._covered[key] = Support(stations).covers(self.places)
        return self._covered[key]

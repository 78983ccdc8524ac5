"""Layers fitted to a network's stations, and how they score at stations left out."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from exergymap.climate.station import Station
from exergymap.config.kriging import KrigingSettings
from exergymap.core.arrays import Floats
from exergymap.errors import listing
from exergymap.geostat.validation import score
from exergymap.regions.drift_terms import Coefficients
from exergymap.regions.grid_blocks import GridBlock
from exergymap.regions.records import Outlier, Scores, Verdict
from exergymap.regions.station_sites import StationSites
from exergymap.regions.surfaces import Estimates, Scored
from exergymap.terrain.drift import Covariates
from exergymap.variables import PERIODS

# Below this, the gain over the plain mean is within what chance gives a few dozen stations.
LEAST_SKILL = 0.05
# A station is flagged when it is this many standard errors, and this share, from its prediction.
OUTLIER_Z, OUTLIER_SHARE = 3.5, 0.05


class FittedLayers(ABC):
    """A subclass fills `surfaces`, and may set a `caveat` that goes with every score.

    Parameters
    ----------
    variables : those to map
    stations : the region's network
    results : for each variable, the stations' values (stations, 13 periods)
    settings, covariates : of the kriging
    learnt : coefficients of the wind's covariates, in place of the bundled ones
    """

    caveat = ""

    def __init__(
        self,
        variables: list[str],
        stations: list[Station],
        results: dict[str, Floats],
        settings: KrigingSettings,
        covariates: Covariates,
        learnt: Coefficients | None = None,
    ) -> None:
        self.variables, self.stations, self.results = variables, stations, dict(results)
        self.settings = settings
        self.sites = StationSites(stations, settings, covariates, learnt)
        self.place_of, self.notes = self.sites.place_of, self.sites.notes
        for place in np.flatnonzero(np.bincount(self.place_of) > 1):
            twins = [stations[index].label for index in np.flatnonzero(self.place_of == place)]
            self.notes.append(f"{listing(twins)} stand at one place, and are kriged as their mean.")
        # In an order in which each comes after those that it follows from.
        self.surfaces: dict[str, Scored] = {}

    @abstractmethod
    def predict(
        self, points: Floats | GridBlock, threads: int = 1
    ) -> Iterator[tuple[str, Estimates]]:
        """Each layer at longitudes and latitudes (m, 2), or at the mapped cells of a block."""

    @abstractmethod
    def why_skipped(self, variable: str, period: str) -> str:
        """Why the stations cannot support this layer."""

    def net_shares(self) -> list[float]:
        """Net output over gross in the 13 periods, for a technology that has losses."""
        return []

    def scores(self, variable: str, period: str) -> Scores:
        """How well a layer predicts stations that it has not seen."""
        surface, column = self.surfaces[variable], PERIODS.index(period)
        observed = surface.observed[:, column]
        estimate, error, group = (array[:, column] for array in surface.held_out)
        verdict = self._verdict(variable, period)
        return Scores(
            variable=variable,
            period=period,
            stations=int(np.isfinite(observed).sum()),
            **score(observed, estimate, error, group)._asdict(),
            verdict=verdict,
            caveat="" if verdict == "untested" else self.caveat,
            scheme=self.settings.validation,
            rmse_unnested=score(observed, surface.unnested[:, column], error, group).rmse,
            kriging=surface.describe(column),
        )

    def _verdict(self, variable: str, period: str) -> Verdict:
        surface, column = self.surfaces[variable], PERIODS.index(period)
        observed = surface.observed[:, column]
        found = score(observed, *(array[:, column] for array in surface.held_out))
        if surface.describe(column).model == "climatology" or np.isnan(observed).all():
            return "untested"
        if np.nanmin(observed) == np.nanmax(observed) or found.rmse_of_mean < 1e-12:
            return "constant"
        if np.isnan(found.skill):
            return "untested"
        return "skilful" if found.skill >= LEAST_SKILL else "no skill"

    def outliers(self, variable: str, period: str) -> list[Outlier]:
        """Stations far from what the others predict. They stay in the map."""
        surface, column = self.surfaces[variable], PERIODS.index(period)
        observed = self.results[variable][:, column]
        estimate, error, _ = (array[self.place_of, column] for array in surface.held_out)
        # Neighbours that agree exactly give no spread; a floor keeps round-off from counting.
        z = (observed - estimate) / np.maximum(error, 1e-6 * np.abs(estimate) + 1e-12)
        is_far = np.abs(observed - estimate) > OUTLIER_SHARE * np.abs(estimate)
        return [
            Outlier(
                self.stations[row].id,
                self.stations[row].name,
                variable,
                period,
                float(observed[row]),
                float(estimate[row]),
                float(z[row]),
            )
            for row in np.flatnonzero((np.abs(z) > OUTLIER_Z) & is_far)
        ]

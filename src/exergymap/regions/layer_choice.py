"""Whether a layer is derived, or kriged from the stations' results as they are.

Derived layers agree with one another, so one gives way only where kriging is clearly better. The
choice is made again in each fold of the validation, without the stations that the fold hides.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from scipy.special import stdtrit

from exergymap.core.arrays import Floats
from exergymap.geostat.by_fold import ByFold, in_each_fold
from exergymap.geostat.model import Prediction
from exergymap.geostat.validation import HeldOut
from exergymap.regions.fitted_layers import LEAST_SKILL
from exergymap.regions.network import FEWEST_STATIONS
from exergymap.regions.records import ErrorModel, KrigingModel
from exergymap.regions.surfaces import Scored

_CONFIDENCE = 0.975  # that the gain is not chance


class Candidate(Scored, Protocol):
    """A way to make a layer."""

    def left_out(self) -> ByFold[Prediction]:
        """Each model's predictions of its own stations, which are left out one by one."""


def where_kriged_wins(derived: Candidate, kriged: Candidate) -> ByFold[bool]:
    """Whether to krige the layer: in each fold, and for the map."""

    def wins(first: Prediction, second: Prediction) -> bool:
        return is_clearly_better(second.estimate, first.estimate, derived.observed)

    return in_each_fold(wins, derived.left_out(), kriged.left_out())


def is_clearly_better(new: Floats, usual: Floats, observed: Floats) -> bool:
    """Whether `new` adds `LEAST_SKILL` to the skill of `usual`, and more than chance would.

    All are (stations, periods). Only what both predict is compared, and each station counts once.
    """
    seen = np.ma.masked_array(observed, ~np.isfinite(observed + new + usual))
    spread = np.ma.masked_less_equal(seen.std(axis=0), 1e-9 * np.abs(seen).max(axis=0))
    of_new, of_usual = (
        (((own - seen) / spread) ** 2).mean(axis=1).compressed() for own in (new, usual)
    )
    if (count := len(of_new)) < FEWEST_STATIONS:
        return False
    gains = np.sqrt(of_usual) - np.sqrt(of_new)  # squares have too long a tail for a t-test
    by_chance = stdtrit(count - 1, _CONFIDENCE) * gains.std(ddof=1) / np.sqrt(count)
    added_skill = np.sqrt(of_usual.mean()) - np.sqrt(of_new.mean())
    return bool(gains.mean() > by_chance and added_skill >= LEAST_SKILL)


def chosen(
    is_kriged: ByFold[bool], derived: Callable[[], Scored], kriged: Callable[[], Scored]
) -> Scored:
    """The layer that a choice makes. A way that no fold takes is not worked out."""
    if len(set(is_kriged.results)) == 1:
        return kriged() if is_kriged.of_all else derived()
    return ChosenByFold(is_kriged, derived(), kriged())


class ChosenByFold:
    """A layer whose folds choose differently. Each station is scored by its own fold's choice."""

    def __init__(self, is_kriged: ByFold[bool], derived: Scored, kriged: Scored) -> None:
        self._is_kriged, self._derived, self._kriged = is_kriged.at_points(), derived, kriged
        self.on_map = kriged if is_kriged.of_all else derived
        self.observed, self.unnested = self.on_map.observed, self.on_map.unnested
        self.held_out = HeldOut(*self._either(derived.held_out, kriged.held_out))

    def _either(self, derived: tuple[Floats, ...], kriged: tuple[Floats, ...]) -> Floats:
        return np.where(self._is_kriged[:, None], kriged, derived)

    def has(self, period: int) -> bool:
        return self.on_map.has(period)

    def unseen(self) -> Prediction:
        return Prediction(*self._either(self._derived.unseen(), self._kriged.unseen()))

    def describe(self, period: int) -> KrigingModel:
        return self.on_map.describe(period)

    def error_models(self) -> list[ErrorModel]:
        return self.on_map.error_models()

    def variogram_chart(self) -> dict[str, list[float]] | None:
        return self.on_map.variogram_chart()

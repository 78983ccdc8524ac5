"""What pairs of covariates do to the wind together, beyond the sum of what each does alone.

A rise means more in rugged land than on a plain, and the first stretch of water more than the last.
No one network can fix so many effects. They are learnt from several, and enter a map as one term.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from exergymap.core.arrays import Floats
from exergymap.files import BUNDLE, read_record

INTERACTIONS = "interactions"  # the term's name
INTERACTIONS_FILE = BUNDLE / "resources" / "ground" / "wind_interactions.json"
# Each covariate levels off at this many standard deviations, so that no product can run away.
_LIMIT = 2.0


@dataclass(frozen=True)
class Interactions:
    """A quadratic form in some covariates, which adds to the logarithm of the wind's speed.

    Attributes
    ----------
    names : the covariates
    centres, spreads : each one's usual value and standard deviation at weather stations
    weights : of the product of each two, as an upper triangular matrix
    """

    names: list[str]
    centres: list[float]
    spreads: list[float]
    weights: list[list[float]]

    def bounded(self, column: Callable[[str], Floats]) -> Floats:
        """The covariates (names, places) as they are multiplied. `column` gives one by name."""
        usual = zip(self.names, self.centres, self.spreads, strict=True)
        scores = np.array([(column(name) - centre) / spread for name, centre, spread in usual])
        return _LIMIT * np.tanh(scores / _LIMIT)

    def effect(self, column: Callable[[str], Floats]) -> Floats:
        """The sum of the weighted products at each place."""
        bounded = self.bounded(column)
        return np.einsum("ij,ij->j", bounded, np.array(self.weights) @ bounded)


@cache
def learnt_interactions() -> Interactions:
    """Those that benchmarks/learn_wind_coefficients.py found on four national networks."""
    return read_record(INTERACTIONS_FILE, Interactions)

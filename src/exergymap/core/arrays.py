"""Array types and the one division rule of the physics."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """The quotient, or NaN where the denominator is zero.

    >>> ratio([1, 0], [4, 0]).tolist()
    [0.25, nan]
    """
    bottom = floats(denominator)
    return floats(numerator) / np.where(bottom == 0, np.nan, bottom)


def relative_difference(energy_efficiency: ArrayLike, exergy_efficiency: ArrayLike) -> Floats:
    """(η − ψ) / η, undefined where η is zero."""
    return ratio(floats(energy_efficiency) - floats(exergy_efficiency), energy_efficiency)

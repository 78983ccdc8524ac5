"""Results that are kept for each fold of a validation, so that a later choice can be nested too."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from exergymap.geostat.base import Indices

Result = TypeVar("Result")


@dataclass
class ByFold(Generic[Result]):
    """Something that was worked out without each fold of the points, and once with all of them.

    Attributes
    ----------
    results : one for each fold, and last the one from all points
    index : for each point, which result it had no say in
    """

    results: list[Result]
    index: Indices

    @property
    def of_all(self) -> Result:
        """The result from all the points."""
        return self.results[-1]

    def at_points(self) -> NDArray[Any]:
        """For each point, the result that it had no say in."""
        return np.array(self.results)[self.index]


def in_each_fold(function: Callable[..., Result], *parts: ByFold[Any]) -> ByFold[Result]:
    """Apply a function to results that a point had no say in, for every point.

    Parameters
    ----------
    function
        Takes one result of each part.
    parts
        Of the same points. Their folds may differ.

    Returns
    -------
    ByFold
    """
    rows, index = np.unique([part.index for part in parts], axis=1, return_inverse=True)
    arguments = [[part.results[n] for part, n in zip(parts, row, strict=True)] for row in rows.T]
    arguments.append([part.of_all for part in parts])
    return ByFold([function(*own) for own in arguments], index.ravel())

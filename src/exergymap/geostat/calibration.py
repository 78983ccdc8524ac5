"""Scale a model's errors so that the 90 % interval holds 90 % of the points that are left out.

Real misfits have longer tails than a model's normal ones, and they are larger in some places.
"""

from typing import NamedTuple

import numpy as np

from exergymap.geostat.base import Z_90, Floats

# With this many points, their own misfit and the model have an equal say in the error. It takes
# more to narrow it, since a model that was fitted to them flatters their misfit.
_POINTS_TO_WIDEN, _POINTS_TO_NARROW = 10, 20
# Shares of the expected slopes to choose from, each with the deviance that it costs.
_SLOPE_DOUBTS = {1.0: 0.0, 0.5: 2.0, 0.0: 6.0}
_MOST_RATIO = 2.0  # between a place's error and the usual point's, either way


class ErrorSlopes(NamedTuple):
    """How the logarithm of the error changes with each drift term, about the points' mean drift."""

    slopes: Floats
    centre: Floats

    def ratio(self, drift: Floats) -> Floats:
        """The error at some places over that at the usual point.

        Parameters
        ----------
        drift
            (m, p).

        Returns
        -------
        Floats
            (m, 1).
        """
        change = (drift - self.centre) @ self.slopes
        return np.exp(change).clip(1 / _MOST_RATIO, _MOST_RATIO)[:, None]


def likeliest_slopes(expected: Floats, misfit: Floats, drift: Floats) -> ErrorSlopes:
    """The expected slopes, or less of them if the points' misfits say otherwise.

    Parameters
    ----------
    expected
        (p,), for each unit of a drift term.
    misfit
        (n, k), absolute and in standard errors, with NaN for gaps.
    drift
        (n, p), at the points.

    Returns
    -------
    ErrorSlopes
    """
    known, centre = np.isfinite(misfit).any(axis=1), drift.mean(axis=0)
    sizes = np.nanmean(misfit[known], axis=1, keepdims=True)

    def deviance(share: float) -> float:  # of Laplace's distribution, which outliers sway less
        ratio = ErrorSlopes(share * expected, centre).ratio(drift[known])
        scales = ratio * max(float(np.mean(sizes / ratio)), 1e-300)
        return 2 * np.log(scales).sum() + _SLOPE_DOUBTS[share]

    return ErrorSlopes(min(_SLOPE_DOUBTS, key=deviance) * expected, centre)


def widening(misfit: Floats) -> float:
    """The factor on all the errors.

    Parameters
    ----------
    misfit
        As in `likeliest_slopes`.

    Returns
    -------
    float
        Nearer to 1 for fewer points.
    """
    count = len(misfit)
    # A new point lies below the k-th of n others k times in n + 1.
    factor = np.nanquantile(misfit, min(0.9 * (count + 1) / count, 0.95)) / Z_90
    say = count / (count + (_POINTS_TO_WIDEN if factor > 1 else _POINTS_TO_NARROW))
    return float(np.clip(factor, 0.5, 3) ** say)

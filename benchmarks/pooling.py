"""Regression coefficients from several networks, pooled so that a large one drowns no others."""

from collections.abc import Iterable

import numpy as np
from scipy.spatial.distance import cdist

from exergymap.geostat import fit_variogram
from exergymap.geostat.sample import Sample


def precision_of(points: np.ndarray, residuals: np.ndarray) -> np.ndarray:
    """The inverse covariance between stations, by an exponential variogram of their residuals."""
    variogram = fit_variogram(points, residuals, "exponential", geographic=True)
    places = Sample.of(points, residuals, None, geographic=True).places
    covariance = variogram.sill - variogram(cdist(places, places))
    return np.linalg.inv(covariance + 1.0)  # the constant leaves the mean free


def normal_equations(
    design: np.ndarray, values: np.ndarray, precision: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The two sides of one network's generalised least squares."""
    centred = design - design.mean(axis=0)
    weighted = centred.T @ precision
    return weighted @ centred, weighted @ (values - values.mean())


def pooled(
    equations: Iterable[tuple[np.ndarray, np.ndarray]], between: np.ndarray, before: np.ndarray
) -> np.ndarray:
    """The mean of the networks' coefficients, as random effects.

    `between` is each coefficient's standard deviation among networks, and `before` that of its
    prior, which is centred on zero.
    """
    precision, total = np.diag(before**-2.0), np.zeros(len(before))
    for normal, right_side in equations:
        damping = np.linalg.inv(np.eye(len(before)) + normal * between**2)
        precision, total = precision + damping @ normal, total + damping @ right_side
    return np.linalg.solve(precision, total)


def rounded(values: np.ndarray | list[float]) -> list[float]:
    return [float(f"{value:.3g}") for value in values]

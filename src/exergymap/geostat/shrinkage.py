"""Drift coefficients that are shrunk toward what is expected of them, in place of being chosen.

Each coefficient has a normal prior, which makes kriging a ridge regression with correlated
residuals. The data's likelihood chooses how far to trust the prior and the variogram's smoothness,
and weights an average of its ranges and nuggets.
"""

import itertools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit, logit

from exergymap.geostat.base import Floats, KrigingError
from exergymap.geostat.predictor import Predictor
from exergymap.geostat.reml import (
    FEWEST_POINTS,
    fitting_blocks,
    practical_range_factor,
    range_bounds,
)
from exergymap.geostat.sample import Sample
from exergymap.geostat.variogram import Variogram

_SHARES = np.array([0.001, 0.003, 0.01, 0.03, 0.07, 0.13, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.95])
_RANGE_STEPS = 8
# No expectation can cost more deviance than this, so clear evidence overrules every one.
_MOST_DOUBT = 9.0
# A point beyond this many standard errors from its neighbours' prediction is pulled toward it.
_OUTLIER_Z = 1.8
_MOST_ROUNDS = 4


@dataclass(frozen=True)
class Expectation:
    """What is known of a field before its points are looked at.

    Attributes
    ----------
    mean, spread : each drift coefficient's prior mean and standard deviation
    is_learnt : whether those come from other data, or are only a scale to start from
    practical_range : the usual distance at which the correlation falls to 5 %, if one is known
    least_outlier : for a field whose points are noisy. One that is this far from its neighbours'
        prediction, and far beyond the usual misfit, has less say in the map.
    error_slopes : how the logarithm of the standard error changes with each drift term, if it does
    """

    mean: tuple[float, ...]
    spread: tuple[float, ...]
    is_learnt: tuple[bool, ...]
    practical_range: float | None = None
    least_outlier: float | None = None
    error_slopes: tuple[float, ...] | None = None


class _Trust(NamedTuple):
    """Factors on the learnt means, on their spreads and on the other spreads; and its cost."""

    gain: float
    learnt_scale: float
    other_scale: float
    doubt: float


_OF_LEARNT = ((1, 1, 0), (1, 2.5, 3), (0.5, 1, 3), (0, 1, 6), (0, 0.01, 6), (0, 5, 8))
_OF_OTHERS = ((1, 0), (0.3, 0), (0.02, 1), (4, 1), (40, 3))


class Shrunk(NamedTuple):
    """A fitted model.

    Attributes
    ----------
    variograms : one for each field
    prior_mean : the coefficients to take out of the values before kriging
    ridge : each coefficient's prior precision, for a sill of 1
    coefficients : the fitted ones, averaged over the fields
    values : the sample's, with outliers pulled in
    """

    variograms: list[Variogram]
    prior_mean: Floats
    ridge: Floats
    coefficients: Floats
    values: Floats

    def residuals(self, sample: Sample) -> Sample:
        """What is left to krige, once the expected trend is taken out.

        Parameters
        ----------
        sample
            With the same drift columns as the fitted one.

        Returns
        -------
        Sample
            With this model's ridge.
        """
        values = sample.values - (sample.drift @ self.prior_mean)[:, None]
        return replace(sample, values=values, ridge=self.ridge)


def shrink(sample: Sample, templates: list[Variogram], expectation: Expectation) -> Shrunk:
    """Fit the variogram and the trust in an expectation, by marginal likelihood.

    Parameters
    ----------
    sample
        Points of which no two share a place.
    templates
        The variogram shapes to choose from.
    expectation
        What is known of the field beforehand.

    Returns
    -------
    Shrunk
    """
    if np.isfinite(sample.values).sum(axis=0).min() < FEWEST_POINTS:
        raise KrigingError(f"fitting a variogram needs values at {FEWEST_POINTS} places or more")
    level = np.nanmax(np.abs(sample.values), axis=0)
    if not (varies := np.nanstd(sample.values, axis=0) > 1e-12 * level).any():
        flat, none = templates[0].scaled(0.0), np.zeros(sample.drift.shape[1])
        return Shrunk([flat] * len(level), none, none + 1, none, sample.values)
    search = _Search(sample, templates, expectation, varies)
    fit = search.best(sample.values)
    search.keep_shapes_like(fit.variograms[0])  # which spares the rounds most of their work
    for _ in range(_MOST_ROUNDS if expectation.least_outlier else 0):
        values = _with_outliers_pulled_in(sample, fit, expectation.least_outlier or 0)
        if np.nanmax(np.abs(values - fit.values)) < 0.3 * (expectation.least_outlier or 0):
            break
        fit = search.best(values)
    return fit


def _with_outliers_pulled_in(sample: Sample, fit: Shrunk, least: float) -> Floats:
    """Robust kriging after Hawkins and Cressie (1984), with one weight for all a point's fields."""
    known = fit.residuals(replace(sample, values=fit.values, mapped_drift=None))
    estimate, variance = Predictor(known, fit.variograms).leave_one_out()
    misfit = np.nan_to_num(sample.values - fit.values + known.values - estimate)
    count = np.isfinite(sample.values).sum(axis=1)
    size = np.sqrt((misfit**2).sum(axis=1) / count)
    usual = np.sqrt(np.nansum(variance, axis=1) / count) + 1e-12
    # The outliers themselves widen the model's errors, so the median sets the scale.
    usual *= np.median(size / usual) / 0.75
    limit = np.maximum(_OUTLIER_Z * usual, least)
    kept = (limit / np.maximum(size, limit)) ** 2
    return sample.values - (1 - kept)[:, None] * misfit


class _Block(NamedTuple):
    """Eigenvectors of the correlations for each shape, and eigenvalues for each nugget too."""

    rows: np.ndarray
    vectors: Floats
    spectrum: Floats


class _Search:
    """The marginal likelihood on a grid of shapes and nuggets, for each trust in the prior."""

    def __init__(
        self, sample: Sample, templates: list[Variogram], expected: Expectation, varies: np.ndarray
    ) -> None:
        self._expected, self._varies = expected, varies
        self._shapes = [
            replace(template, range=float(reach))
            for template in templates
            for reach in np.geomspace(*range_bounds(sample, template), _RANGE_STEPS)
        ]
        rows = np.arange(len(sample))
        self._blocks = [self._block(sample, part) for part in fitting_blocks(sample.places, rows)]
        self._drift = sample.drift - sample.drift.mean(axis=0)
        self._doubt = self._doubt_of_variograms()
        # A noisy point's own departure is the same in every month, so all count as one field.
        fields = _filled(sample.values[:, varies])
        self._independent = 1.0 if expected.least_outlier else _independent_fields(fields)
        learnt = _OF_LEARNT if any(expected.is_learnt) else _OF_LEARNT[:1]
        others = _OF_OTHERS[:1] if all(expected.is_learnt) else _OF_OTHERS
        self._trusts = [
            _Trust(gain, own, other, first + second)
            for (gain, own, first), (other, second) in itertools.product(learnt, others)
        ]

    def _block(self, sample: Sample, rows: np.ndarray) -> _Block:
        places = replace(self._shapes[0], range=1.0).stretch(sample.places[rows])
        distance = cdist(places, places)
        near = np.array([shape.correlation(distance / shape.range) for shape in self._shapes])
        values, vectors = np.linalg.eigh(near)
        spectrum = _SHARES[:, None] + (1 - _SHARES[:, None]) * values[:, None].clip(min=0)
        return _Block(rows, vectors, spectrum)

    def _doubt_of_variograms(self) -> Floats:
        """The deviance that each shape and nugget share costs before the data are seen."""
        if self._expected.least_outlier:  # about two thirds of the variance is each point's own
            of_nugget = -4 * np.log(_SHARES) - 2 * np.log(1 - _SHARES)
        else:  # only away from zero, which few points often favour by chance
            of_nugget = -np.log(_SHARES)
        of_shape = np.array([shape.smoothness - 0.5 for shape in self._shapes])
        if usual := self._expected.practical_range:
            reach = np.array([s.range * practical_range_factor(s) for s in self._shapes])
            of_shape += (np.log(reach / usual) / 1.2) ** 2
        doubt = of_shape[:, None] + of_nugget
        return np.minimum(doubt - doubt.min(), _MOST_DOUBT)

    def _shapes_like(self, variogram: Variogram) -> slice:
        """The shapes that differ from this one in their range alone."""
        kind = variogram.model, variogram.smoothness
        first = [(shape.model, shape.smoothness) for shape in self._shapes].index(kind)
        return slice(first, first + _RANGE_STEPS)

    def keep_shapes_like(self, variogram: Variogram) -> None:
        """From now on, try only this model and smoothness."""
        kept = self._shapes_like(variogram)
        self._shapes, self._doubt = self._shapes[kept], self._doubt[kept]
        self._blocks = [_Block(b.rows, b.vectors[kept], b.spectrum[kept]) for b in self._blocks]

    def best(self, values: Floats) -> Shrunk:
        """Take turns at choosing the variogram and the trust, until neither changes."""
        complete = _filled(values[:, self._varies])
        complete -= complete.mean(axis=0)
        columns = np.column_stack([np.ones(len(values)), self._drift, complete])
        products = []
        for block in self._blocks:
            turned = (block.vectors.mT @ columns[block.rows])[:, None]
            product = turned.mT @ (turned / block.spectrum[..., None])
            products.append((product, np.log(block.spectrum).sum(axis=-1)))
        priors = [self._prior(trust, complete) for trust in self._trusts]
        means, ridges = (np.array(part) for part in zip(*priors, strict=True))
        doubts, chosen = np.array([trust.doubt for trust in self._trusts]), 0
        for _ in range(3):
            mean, ridge = means[chosen], ridges[chosen]
            deviance, sills, changes = self._deviance(products, mean, ridge)
            deviance = deviance + self._doubt
            cell = np.unravel_index(deviance.argmin(), deviance.shape)
            in_cell = [(product[cell], determinant[cell]) for product, determinant in products]
            of_trusts = self._deviance(in_cell, means, ridges)[0] + doubts
            if of_trusts.argmin() == chosen:
                break
            chosen = int(of_trusts.argmin())
        alike = self._shapes_like(self._shapes[cell[0]])
        weights = np.exp((deviance.min() - deviance[alike]) / 2)
        weights /= weights.sum()
        variograms = self._mean_variograms(self._shapes[alike], sills[alike], weights)
        fitted = mean + np.tensordot(weights, changes[alike])
        return Shrunk(variograms, mean, ridge, fitted, values)

    def _mean_variograms(
        self, shapes: list[Variogram], sills: Floats, weights: Floats
    ) -> list[Variogram]:
        """Average the range, nugget and sills over a grid of ranges and nuggets with these weights.

        Few points leave many variograms nearly as likely as the best, which is then a matter of
        chance. Their mean predicts better, and does not jump when a value changes a little.
        """
        reach = np.exp(weights.sum(axis=1) @ np.log([shape.range for shape in shapes]))
        share = float(expit(weights.sum(axis=0) @ logit(_SHARES)))
        shape = replace(shapes[0], range=float(reach), nugget=share, partial_sill=1 - share)
        all_sills = np.zeros(len(self._varies))
        all_sills[self._varies] = np.exp(np.tensordot(weights, np.log(sills)))
        return [shape.scaled(sill) for sill in all_sills]

    def _prior(self, trust: _Trust, values: Floats) -> tuple[Floats, Floats]:
        """The coefficients' means, and their precisions for a sill of 1."""
        mean = trust.gain * np.array(self._expected.mean)
        scale = np.where(self._expected.is_learnt, trust.learnt_scale, trust.other_scale)
        sill = max(np.mean((values - (self._drift @ mean)[:, None]) ** 2), 1e-200)
        return mean, sill / (scale * np.array(self._expected.spread)) ** 2

    def _deviance(
        self, products: list[tuple[Floats, Floats]], mean: Floats, ridge: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The deviance, each field's sill, and the coefficients' mean change from the prior.

        Either the products or the prior may have leading axes, which the results keep.
        """
        terms = 1 + mean.shape[-1]
        prior, precision = (np.insert(part, 0, 0, axis=-1) for part in (mean, ridge))
        squares = determinants = changes = np.zeros(())
        for product, determinant in products:
            normal, cross = product[..., :terms, :terms], product[..., :terms, terms:]
            total = product.diagonal(axis1=-2, axis2=-1)[..., terms:]
            # The same products, for the values less the prior's trend.
            of_trend = normal @ prior[..., None]
            total = total + (prior[..., None] * (of_trend - 2 * cross)).sum(axis=-2)
            cross = cross - of_trend
            normal = normal + precision[..., None] * np.eye(terms)
            change = np.linalg.solve(normal, cross)
            squares = squares + total - (cross * change).sum(axis=-2)
            determinants = determinants + determinant + np.linalg.slogdet(normal)[1]
            determinants = determinants - np.log(ridge).sum(axis=-1)
            changes = changes + change[..., 1:, :].mean(axis=-1) / len(products)
        freedom = sum(len(block.rows) - 1 for block in self._blocks)
        sills = np.maximum(squares, 1e-300) / freedom
        of_one_field = determinants + freedom * np.log(sills).mean(axis=-1)
        return self._independent * of_one_field, sills, changes


def _independent_fields(values: Floats) -> float:
    """How many fields these are worth, as a network's months are partly copies of each other."""
    correlations = np.atleast_2d(np.corrcoef(values, rowvar=False))
    return float(len(correlations) ** 2 / (correlations**2).sum())


def _filled(values: Floats) -> Floats:
    """With each gap as its field's mean plus its point's mean departure. For fitting only."""
    level = np.nanmean(values, axis=0)
    known = np.isfinite(values)
    departure = np.nansum(values - level, axis=1) / np.maximum(known.sum(axis=1), 1)
    return np.where(known, values, level + departure[:, None])

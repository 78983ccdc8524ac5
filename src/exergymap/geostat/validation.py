"""Cross-validation in which no point has a say in the model that predicts it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from exergymap.geostat.base import Z_90 as Z_90
from exergymap.geostat.base import Floats, Indices, KrigingError
from exergymap.geostat.fitting import Method
from exergymap.geostat.model import Prediction, fit_model
from exergymap.geostat.reml import FEWEST_POINTS
from exergymap.geostat.sample import Sample, spatial_blocks, spatial_order

Scheme = Literal["leave-one-out", "blocks"]
# Up to this many points, each is a fold of its own. Beyond, a model serves a tenth of them.
MOST_SINGLE_FOLDS = 30
FOLDS, BLOCKS = 10, 5


class HeldOut(NamedTuple):
    """Predictions (n, k) of unseen values. Those with one `group` number were hidden together."""

    estimate: Floats
    standard_error: Floats
    group: Floats


class Scores(NamedTuple):
    """Bias is predicted minus observed. Skill is 1 − rmse / rmse_of_mean."""

    rmse: float
    bias: float
    rmse_of_mean: float
    skill: float
    coverage_90: float


def cross_validate(
    sample: Sample,
    method: Method | Callable[[Sample], Method],
    scheme: Scheme = "leave-one-out",
    keep: Callable[[int, Prediction], None] | None = None,
) -> HeldOut:
    """Choose the drift and fit the variogram again without each fold, then predict the fold.

    Parameters
    ----------
    sample
        Points of which no two share a place.
    method
        How to fit them. One that depends on their values is a function of a fold's training points.
    scheme
        `leave-one-out` predicts a point from all the others. `blocks` hides a compact fifth of the
        points at once, which tests the map across wide gaps.
    keep
        Is given each fold's number in `folds_of`, and how its model predicts its own points when
        they are left out one by one: (n, k), and NaN at the hidden ones.

    Returns
    -------
    HeldOut
        NaN where a value is missing or cannot be predicted.
    """
    result = np.full((3, *sample.values.shape), np.nan)
    folds = folds_of(sample, scheme)
    result[2] = (folds if scheme == "blocks" else np.arange(len(sample)))[:, None]
    for fold in np.unique(folds):
        hidden = folds == fold
        fields = np.flatnonzero(np.isfinite(sample.values[~hidden]).sum(axis=0) >= FEWEST_POINTS)
        if not len(fields):
            continue
        usable = replace(sample, values=sample.values[:, fields])
        # A point whose only values are in the other fields has nothing to add.
        rows = np.isfinite(usable.values).any(axis=1)
        try:
            training = usable.rows(rows & ~hidden)
            model = fit_model(training, method(training) if callable(method) else method)
            if scheme == "blocks":
                prediction = list(
                    model.predict_at(sample.places[hidden], sample.drift_on_map[hidden])
                )
            else:
                prediction = [part[hidden] for part in model.leave_one_out(usable, rows & ~hidden)]
            if keep:
                inner = np.full((2, *sample.values.shape), np.nan)
                seen = np.flatnonzero(rows & ~hidden)
                inner[:, seen[:, None], fields] = model.left_out()
                keep(int(fold), Prediction(*inner))
        except KrigingError:
            continue  # a forced drift can rest on one point; that point stays unscored
        result[0][np.ix_(hidden, fields)], result[1][np.ix_(hidden, fields)] = prediction
    return HeldOut(*np.where(np.isnan(sample.values), np.nan, result))


def folds_of(sample: Sample, scheme: Scheme) -> Indices:
    """Divide points among the folds of a validation.

    Parameters
    ----------
    sample, scheme
        As in `cross_validate`.

    Returns
    -------
    Indices
        Each point's fold, from 0.
    """
    if scheme == "blocks":
        return spatial_blocks(sample.places, min(BLOCKS, len(sample)))
    folds = np.arange(len(sample))
    if len(sample) > MOST_SINGLE_FOLDS:
        folds[spatial_order(sample.places)] = folds % FOLDS
    return folds


def mean_of_others(observed: Floats, group: Floats) -> Floats:
    """The plainest prediction of each value: the mean of those that were not hidden with it.

    Parameters
    ----------
    observed
        (n,), one field.
    group
        (n,), as in `HeldOut`.

    Returns
    -------
    Floats
        (n,), in the field's unit.
    """
    known = np.isfinite(observed + group)
    index = group[known].astype(int)
    total, count = np.bincount(index, observed[known]), np.bincount(index)
    others = count.sum() - count[index]
    means = np.full(len(observed), np.nan)
    means[known] = (total.sum() - total[index]) / np.where(others > 0, others, np.nan)
    return means


def score(observed: Floats, estimate: Floats, standard_error: Floats, group: Floats) -> Scores:
    """Score the predictions of one field.

    Parameters
    ----------
    observed
        (n,), with NaN for gaps.
    estimate, standard_error, group
        That field's columns of a `HeldOut`.

    Returns
    -------
    Scores
        Errors are in the field's unit. All are NaN if nothing was predicted.
    """
    reference = mean_of_others(observed, group)
    known = np.isfinite(observed + estimate + reference)
    if not known.any():
        return Scores(*[np.nan] * 5)
    errors = (estimate - observed)[known]
    round_off = 1e-9 * np.abs(observed[known]).max()
    rmse = float(np.sqrt(np.mean(errors**2)))
    rmse_of_mean = float(np.sqrt(np.mean((reference - observed)[known] ** 2)))
    return Scores(
        rmse=rmse,
        bias=float(errors.mean()),
        rmse_of_mean=rmse_of_mean,
        skill=1 - rmse / rmse_of_mean if rmse_of_mean > round_off else np.nan,
        coverage_90=float(np.mean(np.abs(errors) <= Z_90 * standard_error[known] + round_off)),
    )

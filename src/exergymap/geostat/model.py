"""A fitted model for mapping: kriging, with the safeguards that sparse networks need."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exergymap.geostat.base import Floats, KrigingError
from exergymap.geostat.calibration import ErrorSlopes, likeliest_slopes, widening
from exergymap.geostat.fitting import Fitter, Method
from exergymap.geostat.lattice import Lattice
from exergymap.geostat.predictor import Predictor
from exergymap.geostat.sample import Sample
from exergymap.geostat.shrinkage import Expectation, shrink

# A drift is followed this share of its span beyond the points' range, and held level after.
DRIFT_MARGIN = 0.25
# Likewise for the sum of many drift terms, and for the estimate of a noisy field.
_TREND_MARGIN = 0.15


class Prediction(NamedTuple):
    """Estimates and their standard errors, each (targets, fields) in the values' unit."""

    estimate: Floats
    standard_error: Floats


def held_drift(known: Floats, wanted: Floats) -> Floats:
    """Keep drift terms within `DRIFT_MARGIN` of the range that they have at the points.

    Parameters
    ----------
    known
        (n, p), the drift at the points.
    wanted
        (m, p), the drift at the targets. A NaN becomes the points' mean.

    Returns
    -------
    Floats
        (m, p).
    """
    margin = DRIFT_MARGIN * np.ptp(known, axis=0)
    wanted = np.where(np.isnan(wanted), known.mean(axis=0), wanted)
    return wanted.clip(known.min(axis=0) - margin, known.max(axis=0) + margin)


def fit_model(training: Sample, method: Method) -> "Model":
    """Fit the kind of model that a method asks for.

    Parameters
    ----------
    training
        Points of which no two share a place.
    method
        How to fit them.

    Returns
    -------
    Model
        A `ShrunkModel` if the method has an expectation.
    """
    if method.expectation is None:
        return Model(training, method)
    return ShrunkModel(training, method, method.expectation)


class Model:
    """A drift and variograms that are fitted to a sample, and that predict from it.

    Parameters
    ----------
    training
        Points of which no two share a place.
    method
        How to fit them.
    """

    def __init__(self, training: Sample, method: Method) -> None:
        self.method, self._training = method, training
        self._predictor: Predictor | None = None
        self._left_out: Prediction | None = None
        self._fit()

    def _fit(self) -> None:
        fitter = Fitter(self.transformed(self._training), self.method)
        self.drift = fitter.drift()
        self.variograms = fitter.variograms(self.drift)
        self._widening = 1.0 if self.method.variogram else self._student(len(self.drift))

    def _student(self, terms: int) -> Floats | float:
        """With an estimated sill the error follows Student's t, which is wider for few points."""
        freedom = np.maximum(np.isfinite(self._training.values).sum(axis=0) - 1 - terms, 3)
        return np.sqrt(freedom / (freedom - 2))

    def transformed(self, sample: Sample) -> Sample:
        """A sample on the scale that is kriged.

        Parameters
        ----------
        sample
            With its values in their own unit.

        Returns
        -------
        Sample
            With their logarithms if the method asks for them, and otherwise unchanged.
        """
        if not self.method.log:
            return sample
        if (sample.values <= 0).any():
            raise KrigingError("only values above zero have a logarithm to krige")
        return replace(sample, values=np.log(sample.values))

    def kriged_sample(self) -> Sample:
        """The training points as the kriging system has them."""
        return self._prepared(self._training, np.ones(len(self._training), dtype=bool))

    def detrended(self) -> Sample:
        """The training points as the variogram describes them, after any drift that is left."""
        return self.kriged_sample()

    def _prepared(self, sample: Sample, is_training: NDArray[np.bool_]) -> Sample:
        return self.transformed(sample).with_drift(self.drift)

    def predict(self, targets: Floats, drift: Floats, threads: int = 1) -> Prediction:
        """Predict at targets that are given in the points' own coordinates.

        Parameters
        ----------
        targets
            (m, 2).
        drift
            (m, p), with every drift column of the training sample.
        threads
            How many to work with.

        Returns
        -------
        Prediction
        """
        return self.predict_at(self._training.frame.place(targets), drift, threads)

    def predict_at(self, places: Floats, drift: Floats, threads: int = 1) -> Prediction:
        """Predict at targets that are already in the training sample's frame.

        Parameters
        ----------
        places
            From `Frame.place`.
        drift, threads
            As in `predict`.

        Returns
        -------
        Prediction
        """
        return self.predict_with_shares(places, drift, threads)[0]

    def predict_with_shares(
        self, places: Floats, drift: Floats, threads: int = 1, lattice: Lattice | None = None
    ) -> tuple[Prediction, Floats]:
        """Predict, and say how much of each error is the nugget's.

        Parameters
        ----------
        places, drift, threads
            As in `predict_at`.
        lattice
            Where the targets are on a grid, to krige them as `krige_grid` does.

        Returns
        -------
        prediction, shares
            The second is the nugget's share of each squared error, (m, k).
        """
        if self._predictor is None:
            options = self.variograms, self.method.neighbours, self.method.engine
            self._predictor = Predictor(self.kriged_sample(), *options)
        held = self._held_drift(drift)
        if lattice is None:
            estimate, variance = self._predictor.predict(places, held, threads)
        else:
            estimate, variance = self._predictor.predict_on_lattice(places, held, lattice, threads)
        smooth = np.maximum(variance - [variogram.nugget for variogram in self.variograms], 0)
        share = 1 - smooth / np.maximum(variance * np.maximum(self._widening, 1) ** 2, 1e-300)
        return self._prediction(estimate, variance, held), share

    def leave_one_out(
        self, sample: Sample, is_training: NDArray[np.bool_] | None = None
    ) -> Prediction:
        """Predict each point from the others, with the drift that a map would have there.

        Parameters
        ----------
        sample
            The training points, and perhaps more.
        is_training
            Marks the rows that the model was fitted on. Default: all.

        Returns
        -------
        Prediction
        """
        rows = np.ones(len(sample), dtype=bool) if is_training is None else is_training
        held = self._held_drift(sample.drift_on_map)
        known = replace(self._prepared(sample, rows), mapped_drift=held)
        predictor = Predictor(known, self.variograms, self.method.neighbours)
        return self._prediction(*predictor.leave_one_out(), held)

    def left_out(self) -> Prediction:
        """`leave_one_out` of the training points."""
        if self._left_out is None:
            self._left_out = self.leave_one_out(self._training)
        return self._left_out

    def beyond_drift(self, drift: Floats) -> NDArray[np.bool_]:
        """Find targets whose drift is unknown, or so far beyond the points' that it is held.

        Parameters
        ----------
        drift
            (m, p), as in `predict`.

        Returns
        -------
        array of bool
            (m,).
        """
        return (self._held_drift(drift) != drift[:, list(self.drift)]).any(axis=1)

    def _held_drift(self, drift: Floats) -> Floats:
        return held_drift(*(array[:, list(self.drift)] for array in (self._training.drift, drift)))

    def _prediction(self, estimate: Floats, variance: Floats, drift: Floats) -> Prediction:
        if self.method.log:  # the mean and variance of a lognormal
            estimate = np.exp(estimate + variance / 2)
            variance = estimate**2 * np.expm1(variance)
        return Prediction(estimate, np.sqrt(variance) * self._widening)


class ShrunkModel(Model):
    """A model that uses every drift column, with coefficients shrunk toward an expectation.

    Parameters
    ----------
    training, method
        As in `Model`.
    expectation
        What is known of the field beforehand.
    """

    def __init__(self, training: Sample, method: Method, expectation: Expectation) -> None:
        self._expectation = expectation
        self._error_slopes: ErrorSlopes | None = None
        super().__init__(training, method)

    def _fit(self) -> None:
        method, sample = self.method, self.transformed(self._training)
        self.drift = tuple(range(sample.drift.shape[1]))
        self.shrunk = shrink(sample, method.templates(), self._expectation)
        self.variograms = self.shrunk.variograms
        if method.fit == "wls" or method.anisotropy == "fit":
            self.variograms = Fitter(self.detrended(), method).variograms(())
        self._widening = self._student(0)
        self._calibrate()

    def detrended(self) -> Sample:
        trend = (self._training.drift @ self.shrunk.coefficients)[:, None]
        return replace(self._training, values=self.shrunk.values - trend).with_drift(())

    def _calibrate(self) -> None:
        """Scale the errors by the real values, as pulling in outliers has shrunk the sill."""
        estimate, error = self.left_out()
        usable = np.isfinite(estimate) & (error > 1e-9 * np.abs(estimate))
        if not usable.any():
            return
        misfit = np.abs(estimate - self._training.values) / np.where(usable, error, np.nan)
        if expected := self._expectation.error_slopes:
            drift = self._held_drift(self._training.drift_on_map)
            self._error_slopes = likeliest_slopes(np.array(expected), misfit, drift)
            ratio = self._error_slopes.ratio(drift)
            misfit, error = misfit / ratio, error * ratio
        factor = widening(misfit)
        self._widening = self._widening * factor
        self._left_out = Prediction(estimate, error * factor)

    def _prepared(self, sample: Sample, is_training: NDArray[np.bool_]) -> Sample:
        values = self.transformed(sample).values.copy()
        values[is_training] = self.shrunk.values
        return self.shrunk.residuals(replace(sample, values=values))

    def _held_drift(self, drift: Floats) -> Floats:
        """Keep the sum of the terms near the range that it has at the points."""
        known, coefficients = self._training.drift_on_map, self.shrunk.coefficients
        # What was learnt elsewhere holds beyond these points' range too.
        is_free = np.array(self._expectation.is_learnt, dtype=bool) & np.isfinite(drift)
        drift = np.where(
            is_free, drift, held_drift(np.vstack([known, self._training.drift]), drift)
        )
        centre = known.mean(axis=0)
        at_points, trend = (known - centre) @ coefficients, (drift - centre) @ coefficients
        margin = _TREND_MARGIN * np.ptp(at_points)
        held = trend.clip(at_points.min() - margin, at_points.max() + margin)
        beyond = held != trend
        drift[beyond] = centre + (drift[beyond] - centre) * (held[beyond] / trend[beyond])[:, None]
        return drift

    def beyond_drift(self, drift: Floats) -> NDArray[np.bool_]:
        """Find targets whose drift is unknown, or is held back by enough to matter.

        Parameters
        ----------
        drift
            (m, p), as in `predict`.

        Returns
        -------
        array of bool
            (m,).
        """
        change = (self._held_drift(drift) - drift) @ self.shrunk.coefficients
        return ~(np.abs(change) <= 0.25 * np.sqrt(np.mean([v.sill for v in self.variograms])))

    def _prediction(self, estimate: Floats, variance: Floats, drift: Floats) -> Prediction:
        estimate = estimate + (drift @ self.shrunk.prior_mean)[:, None]
        estimate, error = super()._prediction(estimate, variance, drift)
        if self._error_slopes:
            error = error * self._error_slopes.ratio(drift)
        if not self._expectation.least_outlier:
            return Prediction(estimate, error)
        low, high = (extreme(self._training.values, axis=0) for extreme in (np.nanmin, np.nanmax))
        return Prediction(np.minimum(estimate, high + _TREND_MARGIN * (high - low)), error)

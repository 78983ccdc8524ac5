"""A variable's fitted surface in every period, with its held-out predictions."""

from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from exergymap.config.kriging import Anisotropy, KrigingSettings
from exergymap.core.arrays import Floats
from exergymap.errors import InputError
from exergymap.geostat.base import KrigingError, patterns
from exergymap.geostat.by_fold import ByFold
from exergymap.geostat.empirical import empirical_variogram
from exergymap.geostat.fitting import Method
from exergymap.geostat.model import Model, Prediction, ShrunkModel, fit_model
from exergymap.geostat.sample import Sample
from exergymap.geostat.validation import HeldOut, cross_validate, folds_of
from exergymap.geostat.variogram import Variogram
from exergymap.regions.drift_terms import OFFSET, Terms
from exergymap.regions.network import FEWEST_STATIONS
from exergymap.regions.records import ErrorModel, KrigingModel
from exergymap.regions.station_sites import Cells, StationSites
from exergymap.variables import VARIABLES, YEAR

# Positive and skewed, with errors in proportion to their size.
LOG_VARIABLES = ("wind_speed", "wind_power_density")
# A period with fewer than this share of the stations gets a model of its own.
_SHARED_MODEL_SHARE = 0.75


@dataclass
class Estimates:
    """Arrays of (cells, 13 periods), NaN for a period that has no layer.

    Attributes
    ----------
    local_share : of the squared error, the part that is a station's own surroundings
    shared_error : the part of the error that is not kriging's, and that all cells share
    weather_error : the standard deviation from year to year, which is no part of the error
    """

    estimate: Floats
    standard_error: Floats
    extrapolated: NDArray[np.bool_]
    local_share: Floats | float = 0.0
    shared_error: Floats | float = 0.0
    weather_error: Floats | float = 0.0


class Scored(Protocol):
    """What validation needs of a layer, whether it is kriged or derived. Rows are places."""

    observed: Floats
    held_out: HeldOut
    unnested: Floats

    def has(self, period: int) -> bool: ...
    def unseen(self) -> Prediction: ...
    def describe(self, period: int) -> KrigingModel: ...
    def error_models(self) -> list[ErrorModel]: ...
    def variogram_chart(self) -> dict[str, list[float]] | None: ...


def method_for(variable: str, values: Floats, settings: KrigingSettings) -> Method:
    anisotropy: Any = None if settings.anisotropy == "none" else settings.anisotropy
    if isinstance(anisotropy, Anisotropy):
        anisotropy = (anisotropy.angle_deg, anisotropy.ratio)
    variogram = None
    if fixed := settings.variograms.get(variable):
        direction = anisotropy if isinstance(anisotropy, tuple) else (0.0, 1.0)
        variogram = Variogram(
            fixed.model,
            fixed.nugget,
            fixed.partial_sill,
            fixed.range_km,
            1.5 if settings.smoothness == "auto" else settings.smoothness,
            *direction,
        )
    # A near calm would stretch the logarithms until their back-transform means nothing.
    skewed = variable in LOG_VARIABLES and np.nanmin(values) > 1e-3 * np.nanmax(values)
    return Method(
        model=settings.model,
        smoothness=settings.smoothness,
        fit=settings.fit,
        anisotropy=anisotropy,
        variogram=variogram,
        choose_drift=settings.drift == "stepwise",
        log=bool(settings.log_transform and skewed and not fixed),
        penalised=True,
        neighbours=settings.neighbours,
        engine=settings.engine,
    )


@dataclass
class _PeriodsFit:
    """Periods with one model. `band` is the period whose monthly rasters it uses."""

    periods: NDArray[np.intp]
    band: int
    names: list[str]
    model: Model

    def names_in_use(self) -> list[str]:
        return [self.names[column] for column in self.model.drift]


class Surface:
    """A variable kriged in every period.

    Parameters
    ----------
    variable : its name, which decides its covariates and its transform
    values : (stations, periods)
    sites : those stations
    limits : what the estimates are cut to. Default: those of the mapped variable.
    validated : false to skip the validation, which is most of the work, and leave `held_out` empty
    is_relative : whether the values are departures from the sun's climatology
    """

    def __init__(
        self,
        variable: str,
        values: Floats,
        sites: StationSites,
        limits: tuple[float, float] | None = None,
        validated: bool = True,
        is_relative: bool = False,
    ) -> None:
        self._is_validated, self._is_relative = validated, is_relative
        self.variable, self.observed, self._sites = variable, sites.at_places(values), sites
        # A turbine can run above its rating, so what the stations show is always possible.
        lowest, highest = limits or (VARIABLES[variable].lowest, VARIABLES[variable].highest)
        self._limits = lowest, np.fmax.reduce(self.observed.ravel(), initial=highest)
        self._fits: list[_PeriodsFit] = []
        self._folds = np.full(len(self.observed), -1)
        # By fold, and last for the map: estimates and errors (2, places, periods).
        self._left_out = np.full((1, 2, *self.observed.shape), np.nan)
        groups = _periods_sharing_a_model(self.observed)
        is_monthly = bool(sites.drift.monthly & set(sites.drift.names_for(variable)))
        if is_monthly:  # each month has its own drift, and so its own model
            groups = [np.array([period]) for group in groups for period in group]
        held_out = np.full((4, *self.observed.shape), np.nan)
        for periods in groups:
            rows = np.isfinite(self.observed[:, periods]).sum(axis=1) > 0
            try:
                checks = self._add_fit(rows, periods, int(periods[0]) if is_monthly else YEAR)
            except KrigingError as error:
                raise InputError(
                    f"{variable} cannot be kriged: {error}. Check the `kriging` settings."
                ) from None
            for array, found in zip(held_out, checks, strict=True):
                array[np.ix_(rows, periods)] = found
        self.held_out = HeldOut(held_out[0].clip(*self._limits), held_out[1], held_out[2])
        self.unnested = held_out[3].clip(*self._limits)

    def _add_fit(self, rows: np.ndarray, periods: np.ndarray, band: int) -> tuple[Floats, ...]:
        """Fit a model to these places and periods, and return its validation."""
        sites, values = self._sites, self.observed[np.ix_(rows, periods)]
        names, own, mapped = sites.drift.terms(self.variable, rows[sites.place_of], band)
        drifts = (sites.at_places(columns)[rows] for columns in (own, mapped))
        sample = Sample(sites.frame, sites.places[rows], values, *drifts)
        method = partial(self._method, method_for(self.variable, values, sites.settings), names)
        model = fit_model(sample, method(sample))
        self._fits.append(_PeriodsFit(periods, band, names, model))
        if not self._is_validated:
            return (np.nan * values,) * 4
        scheme = sites.settings.validation
        if len(self._fits) == 1:
            self._folds[rows] = folds_of(sample, scheme)
            self._left_out = self._left_out.repeat(self._folds.max() + 2, axis=0)

        def keep(fold: int, found: Prediction) -> None:
            if np.array_equal(rows, self._folds >= 0):  # other places have other folds
                self._left_out[fold][:, *np.ix_(rows, periods)] = found

        keep(-1, model.left_out())
        return (*cross_validate(sample, method, scheme, keep), model.left_out().estimate)

    def _method(self, plain: Method, names: list[str], training: Sample) -> Method:
        """The method with its prior, whose scale comes from the training places alone."""
        if self._sites.settings.drift != "auto" or plain.variogram:
            return plain
        terms = Terms(names, training.drift, training.drift_on_map)
        kriged = np.log(training.values) if plain.log else training.values
        expected = self._sites.drift.expectation(
            self.variable, terms, kriged, plain.log, self._is_relative
        )
        return replace(plain, expectation=expected)

    def left_out(self) -> ByFold[Prediction]:
        """Each model's predictions of its own places, in the periods that have the most."""
        results = [Prediction(own.clip(*self._limits), error) for own, error in self._left_out]
        return ByFold(results, self._folds)

    def has(self, period: int) -> bool:
        return any(period in fit.periods for fit in self._fits)

    def unseen(self) -> Prediction:
        """Held-out predictions, and the map's own at the stations that have no value."""
        mapped, gaps = self.predict(Cells(self._sites.points, self._sites)), np.isnan(self.observed)
        return Prediction(
            np.where(gaps, mapped.estimate, self.held_out.estimate),
            np.where(gaps, mapped.standard_error, self.held_out.standard_error),
        )

    def predict(self, cells: Cells, threads: int = 1) -> Estimates:
        shape = len(cells), self.observed.shape[1]
        estimate, error, local_share = np.full((3, *shape), np.nan)
        extrapolated = np.zeros(shape, dtype=bool)
        for fit in self._fits:
            drift = np.zeros((len(cells), len(fit.names)))
            drift[:, list(fit.model.drift)] = cells.drift(fit.names_in_use(), fit.band)
            found, share = fit.model.predict_with_shares(
                cells.places, drift, threads, cells.lattice
            )
            estimate[:, fit.periods], error[:, fit.periods] = found
            local_share[:, fit.periods] = share
            beyond = fit.model.beyond_drift(drift)
            for period in fit.periods:
                known = self._sites.places[np.isfinite(self.observed[:, period])]
                extrapolated[:, period] = beyond | ~cells.covered_by(known)
        return Estimates(estimate.clip(*self._limits), error, extrapolated, local_share)

    def offsets(self) -> dict[str, float]:
        """The factor by which each reference period's stations exceed the map, for a logarithm."""
        return {
            name.removeprefix(OFFSET): float(np.exp(coefficient))
            for fit in self._fits[:1]
            if isinstance(fit.model, ShrunkModel) and fit.model.method.log
            for name, coefficient in zip(fit.names, fit.model.shrunk.coefficients, strict=True)
            if name.startswith(OFFSET)
        }

    def describe(self, period: int) -> KrigingModel:
        fit = next(fit for fit in self._fits if period in fit.periods)
        variogram = fit.model.variograms[list(fit.periods).index(period)]
        return KrigingModel(
            model=variogram.model,
            drift=" + ".join(fit.names_in_use()) or "none",
            transform="log" if fit.model.method.log else "none",
            smoothness=variogram.smoothness if variogram.model == "matern" else None,
            nugget=variogram.nugget,
            partial_sill=variogram.partial_sill,
            range_km=variogram.range,
            anisotropy_angle_deg=variogram.angle,
            anisotropy_ratio=variogram.ratio,
        )

    def error_models(self) -> list[ErrorModel]:
        """What `geostat.area_mean` needs, for each set of periods with one model and network."""
        models = []
        for fit in self._fits:
            sample = fit.model.kriged_sample()
            for rows, fields in patterns(sample.values):
                structures = [fit.model.variograms[field].structure() for field in fields]
                models += [
                    ErrorModel(
                        fit.periods[fields[[s == structure for s in structures]]].tolist(),
                        asdict(structure),
                        sample.frame.centre,
                        sample.places[rows].tolist(),
                        sample.drift[rows].tolist(),
                        fit.names_in_use(),
                        None if sample.ridge is None else sample.ridge.tolist(),
                    )
                    for structure in dict.fromkeys(structures)
                ]
        return models

    def variogram_chart(self) -> dict[str, list[float]] | None:
        """The main model and the binned data, pooled over periods and scaled to a variance of 1."""
        if not self._fits:
            return None
        fit = self._fits[0]
        sample = fit.model.detrended()
        bins = int(np.clip(len(sample) // 3, 5, 15))
        binned = empirical_variogram(sample, fit.model.variograms[0], sample.extent * 0.6, bins)
        lags = np.linspace(1e-6, sample.extent * 0.6, 100)
        curves = [
            v(lags) / s for v, s in zip(fit.model.variograms, binned.variances, strict=True) if s
        ]
        if not curves:
            return None
        series = {
            "pairs": binned.pairs,
            "distance": binned.distance,
            "semivariance": binned.semivariance,
        }
        return {
            k: v.tolist()
            for k, v in (series | {"lags": lags, "model": np.mean(curves, axis=0)}).items()
        }


def _periods_sharing_a_model(values: Floats) -> list[NDArray[np.intp]]:
    counts = np.isfinite(values).sum(axis=0)
    groups = []
    while counts.max() >= FEWEST_STATIONS:
        groups.append(
            np.flatnonzero(counts >= max(_SHARED_MODEL_SHARE * counts.max(), FEWEST_STATIONS))
        )
        counts[groups[-1]] = 0
    return groups

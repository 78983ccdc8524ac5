"""Learn what the covariates do to the wind at 10 m, and write resources/ground's two JSON files.

Each network gives a generalised least-squares fit of the logarithm of its stations' mean speed.
The fits are pooled as random effects, so that a large network does not drown the others. The
interactions are learnt first, beside the plain terms; then the coefficients for what they leave;
and last how the size of the misfits follows the covariates.
"""

import json
from dataclasses import asdict, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from networks import ATLAS, LEARNT_FROM, RELATED, covariates_of, to_learn_from
from pooling import normal_equations, pooled, precision_of, rounded
from scipy.stats import median_abs_deviation

from exergymap.config.drift import covariates_guiding
from exergymap.config.kriging import KrigingSettings
from exergymap.files import write_text
from exergymap.regions.drift_terms import LEARNT_FILE, Coefficients, StationDrift
from exergymap.terrain.drift import Covariates
from exergymap.terrain.interactions import INTERACTIONS, INTERACTIONS_FILE, Interactions

# Changes in the logarithm of speed, for a change of one standard deviation in a covariate.
BETWEEN_NETWORKS = 0.02  # how much networks differ, for pooling
BEFORE_ANY_NETWORK = 0.12  # how large an effect is plausible
LEFT_TO_A_NEW_NETWORK = 0.015  # the prior's own spread
# The first two again, for the product of two covariates.
PRODUCT_BETWEEN_NETWORKS, PRODUCT_BEFORE_ANY_NETWORK = 0.004, 0.008
# And for the logarithm of a misfit's size, which varies by about 1 among stations that are alike.
ERROR_BETWEEN_NETWORKS, ERROR_BEFORE_ANY_NETWORK = 0.03, 0.08
HUBER_LIMIT = 1.345  # standard deviations; the usual one

PLAIN_TERMS = list(covariates_guiding("wind"))
# A station knows its own height better than a map does, and a user's reanalysis has its own level.
ERROR_TERMS = [t for t in PLAIN_TERMS if t not in ("elevation", "prominence", "reanalysis_wind")]
# Products with the wind aloft fit summit stations, and then overrate wind farms on windy ridges.
PAIRED_TERMS = [term for term in ERROR_TERMS if term != "wind_aloft"]


class Network(NamedTuple):
    """Each covariate at the stations, the values to explain, and their inverse covariance.

    `values` have their outliers pulled in, and `measured` do not.
    """

    columns: dict[str, np.ndarray]
    values: np.ndarray
    measured: np.ndarray
    precision: np.ndarray

    def design(self, names: list[str]) -> np.ndarray:
        return np.column_stack([self.columns[name] for name in names])


@cache
def network(name: str, with_atlas: bool) -> Network:
    stations, names = to_learn_from(name), term_names(with_atlas)
    covariates = covariates_of(name, **({"wind_atlas": str(ATLAS)} if with_atlas else {}))
    drift = StationDrift(stations, KrigingSettings(drift=names), covariates, [])
    design = drift.terms("wind_speed", np.ones(len(stations), dtype=bool)).own
    speeds = np.log([station.monthly["wind_speed"] for station in stations]).mean(axis=1)
    centred = design - design.mean(axis=0)
    rest = speeds - centred @ np.linalg.lstsq(centred, speeds)[0]
    precision = precision_of(drift.points, rest)
    pulled_in = speeds - excess(precision @ (rest - rest.mean()) / precision.diagonal())
    return Network(dict(zip(names, design.T, strict=True)), pulled_in, speeds, precision)


def excess(misfits: np.ndarray) -> np.ndarray:
    """What lies beyond Huber's limit, so that a few sheltered stations do not set a coefficient."""
    limit = HUBER_LIMIT * median_abs_deviation(misfits, scale="normal")
    return misfits - misfits.clip(-limit, limit)


def term_names(with_atlas: bool) -> list[str]:
    return [*PLAIN_TERMS, "wind_atlas"] if with_atlas else PLAIN_TERMS


def usual(networks: list[Network], names: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Each covariate's mean and standard deviation within a network, averaged over them."""
    designs = [own.design(names) for own in networks]
    return np.mean([d.mean(0) for d in designs], 0), np.mean([d.std(0) for d in designs], 0)


def equations(networks: list[Network], designs: list[np.ndarray]) -> list[tuple[np.ndarray, ...]]:
    pairs = zip(networks, designs, strict=True)
    return [normal_equations(design, own.values, own.precision) for own, design in pairs]


@cache
def learn_interactions(names: tuple[str, ...]) -> Interactions:
    """The weight of each product of two covariates, from these networks alone."""
    networks = [network(name, False) for name in names]
    found = Interactions(PAIRED_TERMS, *map(rounded, usual(networks, PAIRED_TERMS)), weights=[])
    first, second = np.triu_indices(len(PAIRED_TERMS))
    spreads, designs = usual(networks, PLAIN_TERMS)[1], []
    for own in networks:
        bounded = found.bounded(own.columns.__getitem__)
        products = (bounded[first] * bounded[second]).T
        designs.append(np.hstack([products, own.design(PLAIN_TERMS) / spreads]))
    counts = [len(first), len(PLAIN_TERMS)]
    between = np.repeat([PRODUCT_BETWEEN_NETWORKS, BETWEEN_NETWORKS], counts)
    before = np.repeat([PRODUCT_BEFORE_ANY_NETWORK, BEFORE_ANY_NETWORK], counts)
    weights = np.zeros((len(PAIRED_TERMS),) * 2)
    weights[first, second] = pooled(equations(networks, designs), between, before)[: len(first)]
    return replace(found, weights=weights.round(4).tolist())


@cache
def learn(names: tuple[str, ...], with_atlas: bool) -> Coefficients:
    """Each term's prior mean and spread, and its error slope, from these networks alone."""
    terms, networks = term_names(with_atlas), [network(name, with_atlas) for name in names]
    effects = [learn_interactions(names).effect(own.columns.__getitem__) for own in networks]
    networks = [
        own._replace(values=own.values - effect, measured=own.measured - effect)
        for own, effect in zip(networks, effects, strict=True)
    ]
    spreads, designs = usual(networks, terms)[1], [own.design(terms) for own in networks]
    scales = BETWEEN_NETWORKS / spreads, BEFORE_ANY_NETWORK / spreads
    means = pooled(equations(networks, designs), *scales)
    slopes = error_slopes(networks, dict(zip(terms, means, strict=True)))
    # The interactions' weights are already those that were fitted.
    means, spreads = np.append(means, 1), np.append(spreads, np.mean([e.std() for e in effects]))
    return {
        term: tuple(rounded([mean, LEFT_TO_A_NEW_NETWORK / spread, slopes.get(term, 0)]))
        for term, mean, spread in zip([*terms, INTERACTIONS], means, spreads, strict=True)
    }


def error_slopes(networks: list[Network], coefficients: dict[str, float]) -> dict[str, float]:
    """How the logarithm of the size of a left-out station's misfit follows the covariates."""
    misfits = []
    for own in networks:
        rest = own.measured - own.design(list(coefficients)) @ list(coefficients.values())
        misfit = own.precision @ (rest - rest.mean()) / own.precision.diagonal()
        misfit += coefficients["prominence"] * own.columns["prominence"]  # unknown to a map
        # The floor keeps a misfit that is near zero by chance from counting as a huge change.
        size = np.hypot(misfit - np.median(misfit), 0.1 * misfit.std())
        misfits.append(own._replace(values=np.log(size), precision=np.eye(len(size))))
    spreads = usual(networks, ERROR_TERMS)[1]
    designs = [own.design(ERROR_TERMS) for own in networks]
    scales = ERROR_BETWEEN_NETWORKS / spreads, ERROR_BEFORE_ANY_NETWORK / spreads
    return dict(zip(ERROR_TERMS, pooled(equations(misfits, designs), *scales), strict=True))


def without(name: str, with_atlas: bool = False) -> tuple[Covariates, Coefficients]:
    """A network's covariates and coefficients, with nothing learnt from it or its kin."""
    others = tuple(other for other in LEARNT_FROM if other not in (name, RELATED.get(name)))
    covariates = covariates_of(name, **({"wind_atlas": str(ATLAS)} if with_atlas else {}))
    covariates.interactions = learn_interactions(others)
    return covariates, learn(others, with_atlas)


def laid_out(content: object, depth: int = 0) -> str:
    """JSON with each list of numbers or names on a line of its own."""
    if isinstance(content, dict):
        parts = [f"{json.dumps(key)}: {laid_out(own, depth + 1)}" for key, own in content.items()]
        start, end = "{}"
    elif isinstance(content, list) and isinstance(content[0], list):
        parts, (start, end) = [json.dumps(row) for row in content], "[]"
    else:
        return json.dumps(content)
    lines = ",\n".join(" " * (depth + 1) + part for part in parts)
    return f"{start}\n{lines}\n{' ' * depth}{end}"


if __name__ == "__main__":
    both = {"offline": learn(LEARNT_FROM, False), "with_atlas": learn(LEARNT_FROM, True)}
    write_text(LEARNT_FILE, laid_out(both) + "\n")
    write_text(INTERACTIONS_FILE, laid_out(asdict(learn_interactions(LEARNT_FROM))) + "\n")
    print(LEARNT_FILE.read_text("utf-8"), INTERACTIONS_FILE.read_text("utf-8"))

"""Learn how much less sun mountains get than the reanalyses say, and write the bundled file.

Each network gives a generalised least-squares fit of the logarithm of its stations' monthly
irradiation over the reanalyses'. The fits are then pooled.
"""

import json
from dataclasses import asdict
from functools import cache

import numpy as np
from networks import RELATED, points_of, with_sun
from pooling import normal_equations, pooled, precision_of, rounded

from exergymap.config.covariates import CovariateSettings
from exergymap.files import write_text
from exergymap.terrain.mountain_cloud import (
    MOUNTAIN_CLOUD_FILE,
    MountainCloud,
    mountain_terms,
    summer,
)
from exergymap.terrain.sun_climate import SunClimate

LEARNT_FROM = ("France", "Canada", "USA", "Alaska")
# Changes in the logarithm of irradiation, for a change of one standard deviation in a term.
BETWEEN_NETWORKS, BEFORE_ANY_NETWORK = 0.01, 0.03
INDEPENDENT_MONTHS = 3  # a station's twelve misfits are alike, and count as this many
DUSK = 8.0  # W/m², added to both sides of the ratio so that it survives the polar night


@cache
def network(name: str) -> tuple[tuple[np.ndarray, np.ndarray], np.ndarray]:
    """The network's normal equations, and the standard deviation of each term."""
    stations, reanalyses = with_sun(name), SunClimate(CovariateSettings(), [])
    reanalyses.mountain_cloud = MountainCloud()
    points, measured = points_of(stations), np.array([s.monthly["ghi"] for s in stations])
    ratios = np.log((measured + DUSK) / (reanalyses.monthly(points) + DUSK))
    terms, precision = mountain_terms(points), precision_of(points, ratios.mean(axis=1))
    designs = np.array([np.vstack([terms, terms * season]).T for season in summer(points).T])
    months = [normal_equations(*own, precision) for own in zip(designs, ratios.T, strict=True)]
    # The precision is that of the year's mean, and single months vary more.
    centred = ratios - ratios.mean(axis=0)
    precision_scale = len(points) / np.mean([month @ precision @ month for month in centred.T])
    # Bright months count most, as they do in a map's error.
    light = measured.mean(axis=0) ** 2
    weights = INDEPENDENT_MONTHS * precision_scale * light / light.sum()
    normal, right_side = (np.tensordot(weights, side, 1) for side in zip(*months, strict=True))
    return (normal, right_side), np.sqrt(designs.var(axis=1).mean(axis=0))


def learn(names: tuple[str, ...]) -> MountainCloud:
    equations, spreads = zip(*map(network, names), strict=True)
    usual = np.mean(spreads, axis=0)
    found = pooled(equations, BETWEEN_NETWORKS / usual, BEFORE_ANY_NETWORK / usual)
    return MountainCloud(*rounded(found))


def without(name: str) -> MountainCloud:
    """With nothing learnt from this network or its kin."""
    return learn(tuple(other for other in LEARNT_FROM if other not in (name, RELATED.get(name))))


if __name__ == "__main__":
    write_text(MOUNTAIN_CLOUD_FILE, json.dumps(asdict(learn(LEARNT_FROM)), indent=1) + "\n")
    print(MOUNTAIN_CLOUD_FILE.read_text("utf-8"))

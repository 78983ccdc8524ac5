"""Leave-one-out accuracy on the 80 CWEC stations, with everything refitted for each station.

Every prediction comes from the product's own `Interpolation`, built on the other 79 stations.
RMSE is taken in each month and then averaged. Add `ontario` to use the 21 bundled normals.
"""

import copy
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np
from measure import ROOT, cwec_files, machine, verdict
from pykrige.ok import OrdinaryKriging
from threadpoolctl import threadpool_limits

from exergymap.climate.sources import READERS
from exergymap.climate.station import MONTHLY_QUANTITIES
from exergymap.climate.summary import summarise
from exergymap.config.equipment import PvSettings, WindSettings
from exergymap.config.kriging import KrigingSettings
from exergymap.config.sources import EpwSource, TableSource
from exergymap.geostat.model import Model
from exergymap.geostat.sample import Sample
from exergymap.geostat.validation import Z_90
from exergymap.regions.interpolation import Interpolation
from exergymap.regions.pv_results import PvModel
from exergymap.regions.surfaces import method_for
from exergymap.regions.wind_results import WindModel
from exergymap.terrain.area import load_area
from exergymap.terrain.drift import Covariates
from exergymap.variables import MONTHS, TECHNOLOGIES, VARIABLES, variables_of

SETTINGS = KrigingSettings()
MODELS = WindModel(WindSettings(), 0.75), PvModel(PvSettings(), 0.75)
ONTARIO = sys.argv[1:] == ["ontario"]
CLIMATE = [quantity for quantity in MONTHLY_QUANTITIES if quantity != "anemometer_height"]


def physics(station):
    found = MODELS[0].results(station, station.series) | MODELS[1].results(station, station.series)
    return np.array([found[name] for name in VARIABLES])


@cache
def load():
    """Stations, their results (station, variable, period), positions, and the covariates."""
    if ONTARIO:
        source, files = (
            TableSource(source="table", path=""),
            [ROOT / "resources/ontario/normals.csv"],
        )
    else:
        source, files = EpwSource(source="epw", path=""), cwec_files()
    stations = [
        summarise(s, source, 0.75) for f in files for s in READERS[source.source](f, source, [])
    ]
    results = np.array([physics(station) for station in stations])
    points = np.array([(s.longitude, s.latitude) for s in stations])
    covariates = Covariates(load_area("CA-ON" if ONTARIO else "CA"), 250)
    return [replace(s, series=None) for s in stations], results, points, covariates


def interpolations(rows):
    stations, results, _, covariates = load()
    columns = dict(zip(VARIABLES, results[rows].swapaxes(0, 1), strict=True))
    chosen = [stations[row] for row in rows]
    return [
        Interpolation(variables_of(t), chosen, columns, SETTINGS, covariates) for t in TECHNOLOGIES
    ]


def kriged(values, name, others, row):
    """One more field by the product's method, for the routes that it does not take."""
    stations, _, points, covariates = load()
    drift = covariates.at(points, SETTINGS.drift_names())
    drift[:, 1] = [station.elevation for station in stations]
    known = others[np.isfinite(values[others]).any(axis=1)]
    model = Model(
        Sample.of(points[known], values[known], drift[known], True),
        method_for(name, values[known], SETTINGS),
    )
    return model.predict(points[[row]], drift[[row]]).estimate[0]


def pykrige(points, values, target):
    known = np.isfinite(values)
    model = OrdinaryKriging(
        points[known, 0] % 360,
        points[known, 1],
        values[known],
        "spherical",
        coordinates_type="geographic",
    )
    return model.execute("points", target[:1] % 360, target[1:])[0][0]


def without(row):
    """Each route's prediction (variable, month) of one station from the others."""
    stations, results, points, _ = load()
    others = np.delete(np.arange(len(stations)), row)
    with threadpool_limits(1):
        # The target's elevation is read from the coarse grid, as a map's cell is.
        ours = {k: v for fit in interpolations(others) for k, v in fit.predict(points[[row]])}
        cell = copy.deepcopy(stations[row])
        for quantity in (q for q in CLIMATE if stations[0].has(q)):
            values = np.array([station.monthly[quantity] for station in stations])
            cell.monthly[quantity] = kriged(values, quantity, others, row).clip(0)
        peer = [
            [pykrige(points[others], results[others, v, m], points[row]) for m in range(12)]
            for v in range(len(VARIABLES))
        ]
        direct = [
            kriged(results[:, v], name, others, row)[:12]
            if "exergy" in name
            else np.full(12, np.nan)
            for v, name in enumerate(VARIABLES)
        ]
    estimate, error = (
        [getattr(ours[name], part)[0, :12] for name in VARIABLES]
        for part in ("estimate", "standard_error")
    )
    return np.array([estimate, error, peer, physics(cell)[:, :12], direct])


def main():
    stations, results, _, _ = load()
    with ProcessPoolExecutor() as pool:
        ours, error, peer, climate, direct = np.stack(
            list(pool.map(without, range(len(stations)))), axis=1
        )
    observed = results[:, :, :12]
    scored = np.isfinite(observed + ours)

    def rmse(predicted):
        squares = np.where(scored, (predicted - observed) ** 2, 0)
        return np.sqrt(squares.sum(axis=0) / scored.sum(axis=0)).mean(axis=1)

    covered = np.abs(ours - observed) <= Z_90 * error + 1e-12
    coverage = (covered & scored).sum(axis=(0, 2)) / scored.sum(axis=(0, 2))
    reported = {
        name: [fit.scores(name, month) for month in MONTHS]
        for fit in interpolations(np.arange(len(stations)))
        for name in fit.variables
    }
    print(f"{machine()}; {len(stations)} stations. Percentages compare RMSE with PyKrige's.\n")
    print(
        "| Variable | Drift | PyKrige | exergymap | Change | In the 90 % interval | "
        "Climate first | validation.csv | Unnested |"
    )
    print("|---|---|--:|--:|--:|--:|--:|--:|--:|")
    for v, (name, rows) in enumerate(reported.items()):
        own, unnested = (np.mean([row[k] for row in rows]) for k in ("rmse", "rmse_unnested"))
        changes = [
            f"{value / rmse(peer)[v] - 1:+.1%}"
            for value in (rmse(ours)[v], rmse(climate)[v], own, unnested)
        ]
        cells = [
            f"`{name}`",
            rows[6]["drift"],
            f"{rmse(peer)[v]:.3g}",
            f"{rmse(ours)[v]:.3g}",
            changes[0],
            f"{coverage[v]:.1%}",
            *changes[1:],
        ]
        print("| " + " | ".join(cells) + " |")
    change = rmse(ours) / rmse(peer) - 1
    print(
        f"\nMean change: {change.mean():+.1%}; climate first: "
        f"{(rmse(climate) / rmse(peer) - 1).mean():+.1%}"
    )
    print(
        "ψ kriged directly, wind and PV:",
        *(f"{c:+.1%}" for c in rmse(direct) / rmse(peer) - 1 if np.isfinite(c)),
    )
    if ONTARIO:
        return  # the targets are for the CWEC stations
    print(
        f"Wind speed 15 % better: {verdict(change[0] <= -0.15)}; none worse: "
        f"{verdict(change.max() <= 0)}"
    )
    print(f"Coverage within 85–95 %: {verdict(np.abs(coverage - 0.9).max() <= 0.05)}")


if __name__ == "__main__":
    main()

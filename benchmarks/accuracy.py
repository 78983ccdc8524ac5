"""Monthly wind at held-out stations, on real networks, against PyKrige and GSTools.

The months are January, April, July and October. "Dense" is five folds. "Sparse" maps from 25
stations and predicts all the others. Predictions come from the product's own `Interpolation`, with
coefficients that were learnt without the network that is scored. Name networks to run only those.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec

import numpy as np
from learn_wind_coefficients import without
from measure import machine
from networks import BOXES, LEARNT_FROM, points_of, with_wind
from pykrige.ok import OrdinaryKriging
from threadpoolctl import threadpool_limits

from exergymap.config.kriging import KrigingSettings
from exergymap.geostat.validation import Z_90
from exergymap.regions.drift_terms import WIND_TERMS
from exergymap.regions.station_sites import Cells, StationSites
from exergymap.regions.surfaces import Surface
from exergymap.regions.weather import with_year

MONTHS = [0, 3, 6, 9]
SPARSE_STATIONS, SPARSE_DRAWS = 25, 30
MOUNTAINOUS = 150.0  # m of ruggedness


def splits(count: int, kind: str) -> list[np.ndarray]:
    """For each map, which stations it is made from."""
    random = np.random.default_rng(1)
    if kind == "sparse":
        return [random.permutation(count) < SPARSE_STATIONS for _ in range(SPARSE_DRAWS)]
    repeats = 1 if count > 200 else 3
    folds = [random.permutation(count) % 5 for _ in range(repeats)]
    return [fold != number for fold in folds for number in range(5)]


def speeds_of(stations: list) -> np.ndarray:
    return np.array([with_year(station.monthly["wind_speed"]) for station in stations])


def ours(name: str, known: list, targets: np.ndarray, with_atlas: bool) -> np.ndarray:
    sites = StationSites(known, KrigingSettings(), *without(name, with_atlas))
    surface = Surface("wind_speed", speeds_of(known), sites, validated=False)
    found = surface.predict(Cells(targets, sites))
    return np.array([found.estimate[:, MONTHS], found.standard_error[:, MONTHS]])


def pykrige(known: list, targets: np.ndarray) -> np.ndarray:
    (longitude, latitude), columns = points_of(known).T, []
    for speeds in speeds_of(known)[:, MONTHS].T:
        model = OrdinaryKriging(
            longitude % 360, latitude, speeds, "spherical", coordinates_type="geographic"
        )
        columns.append(model.execute("points", targets[:, 0] % 360, targets[:, 1])[0])
    return np.column_stack(columns)


def gstools(name: str, known: list, targets: np.ndarray) -> np.ndarray:
    """External-drift kriging of the logarithm on the same covariates, with a fitted exponential."""
    import gstools as gs

    points, covariates = points_of(known), without(name)[0]
    names = [term for term in WIND_TERMS if term != "prominence"]  # which a map has as zero
    drift, wanted = (covariates.at(own, names) for own in (points, targets))
    varies = drift.std(axis=0) > 1e-3
    design = np.column_stack([np.ones(len(points)), drift[:, varies]])
    position, columns = (points[:, 1], points[:, 0]), []
    for logs in np.log(speeds_of(known)[:, MONTHS]).T:
        rest = logs - design @ np.linalg.lstsq(design, logs)[0]
        model = gs.Exponential(latlon=True, geo_scale=gs.KM_SCALE)
        binned = gs.vario_estimate(position, rest, latlon=True, geo_scale=gs.KM_SCALE)
        try:
            model.fit_variogram(*(part[binned[1] > 0] for part in binned))
        except RuntimeError:
            model.var, model.nugget, model.len_scale = rest.var() / 2, rest.var() / 2, 300
        kriging = gs.krige.ExtDrift(model, position, logs, drift[:, varies].T)
        mean, variance = kriging(targets[:, ::-1].T, ext_drift=wanted[:, varies].T)
        columns.append(np.exp(mean + np.minimum(variance, 1) / 2))
    return np.column_stack(columns)


def row(case: tuple[str, str]) -> tuple[str, np.ndarray]:
    """The table's row, and each method's gain over PyKrige."""
    name, kind = case
    stations, found, ruggedness = with_wind(name), [], []
    with threadpool_limits(1):
        for is_known in splits(len(stations), kind):
            known = [s for s, chosen in zip(stations, is_known, strict=True) if chosen]
            targets = points_of(stations)[~is_known]
            ruggedness.extend(without(name)[0].ground.ruggedness(targets))
            peer = pykrige(known, targets)
            drifted = gstools(name, known, targets) if find_spec("gstools") else np.nan * peer
            offline, atlas = (ours(name, known, targets, own) for own in (False, True))
            found.append(
                [speeds_of(stations)[~is_known][:, MONTHS], peer, drifted, *offline, *atlas]
            )
    observed, peer, drifted, offline, error, atlas, atlas_error = np.concatenate(found, axis=1)

    def rmse(predicted: np.ndarray) -> float:
        return np.sqrt(np.mean((predicted - observed) ** 2, axis=0)).mean()

    def coverage(predicted: np.ndarray, spread: np.ndarray, least_ruggedness: float = 0) -> str:
        inside = np.abs(predicted - observed) <= Z_90 * spread
        inside = inside[np.array(ruggedness) >= least_ruggedness]
        return f"{100 * inside.mean():.1f}" if inside.size else ""

    gains = 100 * (1 - np.array([rmse(offline), rmse(atlas), rmse(drifted)]) / rmse(peer))
    cells = [f"{name}, {len(stations)}", kind, f"{rmse(peer):.2f}", f"{gains[0]:.1f}"]
    cells += [coverage(offline, error), coverage(offline, error, MOUNTAINOUS)]
    cells += [f"{gains[1]:.1f}", coverage(atlas, atlas_error)]
    # With more drift terms than its stations can fix, unshrunken kriging runs away.
    drifted_gain = "diverges" if gains[2] < -100 else f"{gains[2]:.1f}"
    return "| " + " | ".join([*cells, drifted_gain]) + " |", gains


def main() -> None:
    cases = [(name, kind) for name in sys.argv[1:] or BOXES for kind in ("dense", "sparse")]
    print(f"{machine()}. Gains are per cent below PyKrige's RMSE.\n")
    print(
        "| Network | | PyKrige, m/s | Offline | In 90 % | Mountains | Atlas | In 90 % | GSTools |"
    )
    print("|---|---|--:|--:|--:|--:|--:|--:|--:|")
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(row, cases))
    print(*(text for text, _ in rows), sep="\n")
    four = [gains for (_, gains), (name, _) in zip(rows, cases, strict=True) if name in LEARNT_FROM]
    if four:
        print("\nMean of the national networks: offline, atlas:", np.mean(four, 0)[:2].round(1))


if __name__ == "__main__":
    main()

"""Monthly irradiation at held-out stations, kriged as a ratio to a climatology.

Maps are made from 12 stations, from none, and from four fifths of them. The peer is PyKrige's
ordinary kriging with its automatic spherical fit. RMSE is in kWh/m²/day, averaged over the months.
The cloud over mountains is learnt without the network that is scored.
"""

import numpy as np
from learn_mountain_cloud import without
from measure import DATA, machine
from networks import covariates_of, points_of, with_sun
from pykrige.ok import OrdinaryKriging

from exergymap.config.kriging import KrigingSettings
from exergymap.core.year import MONTH_WEIGHTS
from exergymap.geostat.validation import Z_90
from exergymap.regions.station_sites import Cells, StationSites
from exergymap.regions.sun_layers import sun_as_mapped
from exergymap.regions.weather import with_year
from exergymap.terrain.drift import Covariates

FEW_STATIONS, DRAWS = 12, 20
KWH_PER_DAY = 0.024  # for each W/m²
_GRIDS, _UNIT = DATA / "grids", {"irradiation_unit": "kwh_m2_day"}
CLIMATOLOGIES = {
    "Bundled": {},
    "NASA SSE": {"irradiation": str(_GRIDS / "nasa_sse_ghi_monthly_1deg.tif"), **_UNIT},
    "Global Solar Atlas": {"irradiation": str(_GRIDS / "gsa_ghi_annual_0p25.tif"), **_UNIT},
}


def unseen_covariates(name: str, files: dict[str, str]) -> Covariates:
    covariates = covariates_of(name, **files)
    covariates.sun.mountain_cloud = without(name)
    return covariates


def measured(stations: list) -> np.ndarray:
    return KWH_PER_DAY * np.array([with_year(station.monthly["ghi"]) for station in stations])


def expected(covariates: Covariates, points: np.ndarray) -> np.ndarray:
    monthly = KWH_PER_DAY * covariates.sun.monthly(points)
    return np.column_stack([monthly, monthly @ MONTH_WEIGHTS])


def ours(covariates: Covariates, known: list, targets: np.ndarray) -> np.ndarray:
    """The estimates and their standard errors (2, targets, 12)."""
    sites = StationSites(known, KrigingSettings(), covariates)
    at_stations, unmeasured = expected(covariates, points_of(known)), np.zeros(13, dtype=bool)
    surface = sun_as_mapped("solar_irradiation", measured(known), at_stations, sites, unmeasured)
    found = surface.predict(Cells(targets, sites), expected(covariates, targets))
    return np.array([found.estimate, found.standard_error])[..., :12]


def pykrige(known: list, targets: np.ndarray) -> np.ndarray:
    (longitude, latitude), columns = points_of(known).T, []
    for values in measured(known)[:, :12].T:
        model = OrdinaryKriging(
            longitude % 360, latitude, values, "spherical", coordinates_type="geographic"
        )
        columns.append(model.execute("points", targets[:, 0] % 360, targets[:, 1])[0])
    return np.column_stack(columns)


def rmse(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(errors**2, axis=0)).mean())


def kriged_row(name: str, stations: list, label: str, splits: list[np.ndarray]) -> str:
    cases = [
        ([s for s, used in zip(stations, split, strict=True) if used], points_of(stations)[~split])
        for split in splits
    ]
    observed = np.vstack([measured(stations)[~split, :12] for split in splits])
    peer = rmse(np.vstack([pykrige(*case) for case in cases]) - observed)
    cells = [f"{name}, {len(stations)}", label, f"{peer:.3f}"]
    for files in CLIMATOLOGIES.values():
        covariates = unseen_covariates(name, files)
        estimate, error = np.concatenate([ours(covariates, *case) for case in cases], axis=1)
        own, covered = rmse(estimate - observed), np.abs(estimate - observed) <= Z_90 * error
        cells += [f"{own:.3f} ({own / peer - 1:+.1%})", f"{covered.mean():.0%}"]
    return "| " + " | ".join(cells) + " |"


def unaided_row(name: str, stations: list) -> str:
    """The climatologies' own errors, as shares: of a month, and of the year."""
    cells = [f"{name}, {len(stations)}", "none", ""]
    for files in CLIMATOLOGIES.values():
        climate = expected(unseen_covariates(name, files), points_of(stations))
        errors = climate - measured(stations)
        shares = np.sqrt(np.mean((errors / (climate + 0.2)) ** 2, axis=0))
        cells += [f"{rmse(errors[:, :12]):.3f}", f"{shares[:12].mean():.0%}, {shares[12]:.0%}"]
    return "| " + " | ".join(cells) + " |"


def main() -> None:
    print(f"{machine()}. With no stations, the relative RMSE of a month and of the year follows.\n")
    print("| Network | Stations | PyKrige |", *(f"{name} | In 90 % |" for name in CLIMATOLOGIES))
    print("|---|---|--:|" + "--:|--:|" * len(CLIMATOLOGIES))
    for name in ("France", "Canada"):
        stations = with_sun(name)
        random, count = np.random.default_rng(1), len(stations)
        few = [random.permutation(count) < FEW_STATIONS for _ in range(DRAWS)]
        folds = random.permutation(count) % 5
        print(unaided_row(name, stations))
        print(kriged_row(name, stations, str(FEW_STATIONS), few))
        print(kriged_row(name, stations, "four fifths", [folds != fold for fold in range(5)]))


if __name__ == "__main__":
    main()

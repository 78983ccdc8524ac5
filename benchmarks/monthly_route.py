"""PV yield from monthly means, against yield from the hours, on the 80 CWEC years."""

import numpy as np
from measure import cwec_files

from exergymap.climate.formats.epw import read_epw
from exergymap.climate.summary import summarise
from exergymap.config.equipment import PvSettings
from exergymap.config.sources import EpwSource
from exergymap.regions.pv_results import PvModel
from exergymap.variables import PERIODS, period_title

source = EpwSource(source="epw", path="")
stations = [summarise(s, source, 0.75) for file in cwec_files() for s in read_epw(file, source, [])]
hourly, monthly = (
    np.array([model.results(station, station.series)["pv_yield"] for station in stations])
    for model in (PvModel(PvSettings(method=method), 0.75) for method in ("hourly", "monthly"))
)
errors = 100 * (monthly / np.where(hourly > 0, hourly, np.nan) - 1)
rows = {
    "": [period_title(period)[:3] for period in PERIODS[:12]] + ["Year"],
    "---": ["--:"] * 13,
    "Median error, %": [f"{value:+.1f}" for value in np.nanmedian(errors, axis=0)],
    "Within 5 %, % of stations": [f"{100 * v:.0f}" for v in np.mean(np.abs(errors) < 5, axis=0)],
    "9 in 10 within, %": [f"{value:.0f}" for value in np.nanquantile(np.abs(errors), 0.9, axis=0)],
}
for label, cells in rows.items():
    print(f"| {label} | {' | '.join(cells)} |")

"""The skill of every layer at held-out stations: by default, always derived, and always kriged.

The figures are those of validation.csv, averaged over the 13 periods, for the default turbine and
module. Nothing is learnt from the network that is scored. Name networks to run only those.
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import learn_mountain_cloud
import numpy as np
from learn_wind_coefficients import without
from measure import machine
from networks import stations_of
from threadpoolctl import threadpool_limits

from exergymap.config.equipment import PvSettings, WindSettings
from exergymap.config.kriging import KrigingSettings
from exergymap.regions.interpolation import Interpolation
from exergymap.regions.pv_results import PvModel
from exergymap.regions.wind_results import WindModel
from exergymap.variables import PERIODS, variables_of

TURBINE, MODULE = WindModel(WindSettings(), 0.75), PvModel(PvSettings(), 0.75)
AT_THE_ANEMOMETER = WindModel(WindSettings(hub_height_m=10), 0.75)


def skills(name: str, model: WindModel | PvModel, variables: list[str]) -> dict[str, str]:
    """For each variable: its three skills, and the default's coverage and periods with no skill."""
    stations = stations_of(name)
    each = [model.results(station, station.series) for station in stations]
    results = {variable: np.array([one[variable] for one in each]) for variable in variables}
    if np.isnan(results[variables[0]]).all():
        return dict.fromkeys(variables, "")
    covariates, learnt = without(name)
    covariates.sun.mountain_cloud = learn_mountain_cloud.without(name)
    fits = [
        Interpolation(variables, stations, results, settings, covariates, model, None, learnt)
        for settings in (KrigingSettings(layers=way) for way in ("auto", "derived", "kriged"))
    ]

    def cell(variable: str) -> str:
        scores = [[fit.scores(variable, period) for period in PERIODS] for fit in fits]
        default, derived, kriged = (np.nanmean([own.skill for own in row]) for row in scores)
        coverage = np.nanmean([own.coverage_90 for own in scores[0]])
        weak = sum(own.verdict == "no skill" for own in scores[0])
        return f"{default:.3f} ({derived:.2f}, {kriged:.2f}), {coverage:.0%}, {weak}"

    return {own: cell(own) if fits[0].surfaces[own].has(0) else "" for own in variables}


def column(name: str) -> dict[str, str]:
    with threadpool_limits(1):
        found = {"at 10 m": skills(name, AT_THE_ANEMOMETER, ["wind_speed"])["wind_speed"]}
        found |= skills(name, TURBINE, variables_of("wind"))
        return found | skills(name, MODULE, variables_of("pv"))


def main() -> None:
    names = sys.argv[1:] or ["Canada", "France", "Brazil", "Ontario", "Alaska"]
    with ProcessPoolExecutor() as pool:
        columns = list(pool.map(column, names))
    print(f"{machine()}. Skill (derived, kriged), share in the 90 % interval, periods with none.\n")
    print(f"| Variable | {' | '.join(names)} |\n|---|{'--:|' * len(names)}")
    for variable in columns[0]:
        print(f"| `{variable}` | {' | '.join(own[variable] for own in columns)} |")


if __name__ == "__main__":
    main()

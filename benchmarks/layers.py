"""The skill of every layer at held-out stations: derived by the physics, and kriged directly.

The figures are those of validation.csv, averaged over the 13 periods, for the default turbine and
module. Name networks to run only those.
"""

import sys

import numpy as np
from learn_wind_coefficients import without
from measure import machine
from networks import stations_of

from exergymap.config.equipment import PvSettings, WindSettings
from exergymap.config.kriging import KrigingSettings
from exergymap.regions.interpolation import Interpolation
from exergymap.regions.pv_results import PvModel
from exergymap.regions.wind_results import WindModel
from exergymap.variables import PERIODS, variables_of

MODELS = {"wind": WindModel(WindSettings(), 0.75), "pv": PvModel(PvSettings(), 0.75)}


def skills(name: str, technology: str) -> dict[str, str]:
    """For each variable: the derived layer's skill and coverage, and the kriged one's skill."""
    stations, model, variables = stations_of(name), MODELS[technology], variables_of(technology)
    each = [model.results(station, station.series) for station in stations]
    results = {variable: np.array([one[variable] for one in each]) for variable in variables}
    if np.isnan(results[variables[0]]).all():
        return dict.fromkeys(variables, "")
    covariates, learnt = without(name)
    derived, kriged = (
        Interpolation(variables, stations, results, own, covariates, model, None, learnt)
        for own in (KrigingSettings(), KrigingSettings(layers="kriged"))
    )

    def mean(fit: Interpolation, variable: str, score: str) -> float:
        return np.nanmean([getattr(fit.scores(variable, period), score) for period in PERIODS])

    return {
        variable: f"{mean(derived, variable, 'skill'):.2f} ({mean(kriged, variable, 'skill'):.2f})"
        f", {mean(derived, variable, 'coverage_90'):.0%}"
        if derived.surfaces[variable].has(0)
        else ""
        for variable in variables
    }


def main() -> None:
    names = sys.argv[1:] or ["Canada", "France", "Brazil", "Ontario"]
    columns = [skills(name, "wind") | skills(name, "pv") for name in names]
    print(f"{machine()}. Skill as derived (as kriged), and the share in the 90 % interval.\n")
    print(f"| Variable | {' | '.join(names)} |\n|---|{'--:|' * len(names)}")
    for variable in columns[0]:
        print(f"| `{variable}` | {' | '.join(column[variable] for column in columns)} |")


if __name__ == "__main__":
    main()

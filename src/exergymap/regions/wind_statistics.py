"""How a station's wind efficiencies vary with speed and through the year."""

from typing import NamedTuple

import numpy as np

from exergymap.climate.station import Series, Station
from exergymap.core.arrays import Floats, ratio, relative_difference
from exergymap.core.wind import WindFlows
from exergymap.regions.wind_results import WindModel

_FEWEST_HOURS_IN_A_BIN = 3
_SMOOTHING_DAYS = 15


class WindStatistics(NamedTuple):
    """Each dict has the keys `energy`, `exergy` and `capacity`; means are ratios of sums."""

    speeds: Floats
    by_speed: dict[str, Floats]
    spread_by_speed: dict[str, Floats]
    difference_by_speed: Floats
    by_day: dict[str, Floats]
    by_fortnight: dict[str, Floats]


def wind_statistics(model: WindModel, station: Station, hours: Series) -> WindStatistics:
    speed, flows = model.hourly_flows(station, hours)
    known = np.isfinite(speed)
    speed, flows = speed[known], WindFlows(*(flow[known] for flow in flows))
    definition = model.settings.exergy
    has_exergy = station.has("temperature") or definition == "kinetic"

    def measures(sums: list[Floats], count: Floats) -> dict[str, Floats]:
        means = WindFlows(*(ratio(total, count) for total in sums))
        return {
            "energy": means.energy_efficiency(),
            "exergy": means.exergy_efficiency(definition) * (1 if has_exergy else np.nan),
            "capacity": means.electrical / model.turbine.rated_power,
        }

    bins = np.round(speed).astype(int)
    count = np.bincount(bins).astype(float)
    count[count < _FEWEST_HOURS_IN_A_BIN] = 0
    by_speed = measures([np.bincount(bins, flow).astype(float) for flow in flows], count)
    spread = {}
    for name, hourly in measures(list(flows), np.ones(len(speed))).items():
        mean = ratio(np.bincount(bins, hourly), count)
        spread[name] = np.sqrt(ratio(np.bincount(bins, (hourly - mean[bins]) ** 2), count))

    local = hours.local_time[known]
    day = np.minimum(
        (local.astype("datetime64[D]") - local.astype("datetime64[Y]")).astype(int), 364
    )
    daily = [np.bincount(day, values, 365).astype(float) for values in (*flows, np.ones(len(day)))]
    half = _SMOOTHING_DAYS // 2
    running = [
        np.convolve(np.pad(d, half, "wrap"), np.ones(_SMOOTHING_DAYS), "valid") for d in daily
    ]
    return WindStatistics(
        speeds=np.arange(len(count), dtype=float),
        by_speed=by_speed,
        spread_by_speed=spread,
        difference_by_speed=relative_difference(by_speed["energy"], by_speed["exergy"]),
        by_day=measures(daily[:-1], daily[-1]),
        by_fortnight=measures(running[:-1], running[-1]),
    )

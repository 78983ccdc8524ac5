"""From what a reader yields to a checked station with its monthly means."""

import numpy as np

from exergymap.climate import quality
from exergymap.climate.averaging import month_weights, to_hours
from exergymap.climate.station import STANDARD_ANEMOMETER_HEIGHT, Series, Station
from exergymap.config.sources import BaseSource
from exergymap.core.weibull import HybridWeibull

_AVERAGED = ("wind_speed", "temperature", "pressure", "relative_humidity", "ghi")


def summarise(station: Station, source: BaseSource, min_completeness: float) -> Station:
    height = station.monthly["anemometer_height"]
    height[np.isnan(height)] = source.anemometer_height_m or STANDARD_ANEMOMETER_HEIGHT
    if source.interpolated_irradiation:
        station.derived.append("ghi_interpolated")
    if station.series is not None:
        quality.screen_samples(station, station.series)
        station.series = to_hours(station.series)
        _average(station, station.series, min_completeness)
    return station


def _average(station: Station, hours: Series, min_completeness: float) -> None:
    for quantity in _AVERAGED:
        if quantity not in hours.values:
            continue
        values = hours.values[quantity]
        weights = month_weights(hours, quantity, min_completeness)
        station.monthly[quantity] = weights.mean(values)
        used = weights.weight > 0
        if left_out := np.count_nonzero(np.isfinite(values) & ~used):
            reason = f"in a month under {min_completeness:.0%} complete, or lacking part of the day"
            station.report(quantity, "dropped", reason, left_out)
        if quantity == "wind_speed":
            for month in range(12):
                chosen = used & (hours.month == month)
                fit = HybridWeibull.fit(values[chosen], weights.weight[chosen])
                station.monthly["weibull_k"][month] = fit.shape
                station.monthly["calm_fraction"][month] = fit.calm_fraction

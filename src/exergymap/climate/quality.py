"""Checks that turn impossible readings into gaps, each with a line in the quality table."""

import numpy as np

from exergymap.climate.quantities import QUANTITIES
from exergymap.climate.station import Series, Station


def screen_samples(station: Station, series: Series) -> None:
    for quantity, values in series.values.items():
        low, high = QUANTITIES[quantity].limits
        wrong = (values < low) | (values > high)
        if wrong.any():
            values[wrong] = np.nan
            station.report(quantity, "dropped", "outside the physical range", wrong.sum())

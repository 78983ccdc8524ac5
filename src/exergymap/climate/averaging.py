"""From samples to hours, and from hours to monthly means that gaps do not bias."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exergymap.climate.station import Series
from exergymap.core.arrays import Floats, ratio


class MonthWeights(NamedTuple):
    """Weights that sum to 1 within each calendar month, and are 0 for samples left out."""

    month: NDArray[np.int64]
    weight: Floats

    def mean(self, values: Floats) -> Floats:
        """Twelve means, NaN for a month with no usable hours."""
        weighted = np.where(self.weight > 0, values * self.weight, 0.0)
        return ratio(
            np.bincount(self.month, weighted, 12), np.bincount(self.month, self.weight, 12)
        )


def to_hours(series: Series) -> Series:
    """Sort, and average the samples of each local clock hour."""
    hour = series.local_time.astype("datetime64[h]").astype(np.int64)
    if np.all(np.diff(hour) > 0):
        return series
    _, group = np.unique(hour, return_inverse=True)

    def mean(values: Floats) -> Floats:
        known = np.isfinite(values)
        return ratio(np.bincount(group, np.where(known, values, 0)), np.bincount(group, known))

    seconds = series.time.astype("datetime64[s]").astype(float)
    return Series(
        np.round(mean(seconds)).astype(np.int64).astype("datetime64[s]"),
        {quantity: mean(values) for quantity, values in series.values.items()},
        series.utc_offset,
    )


def month_weights(hours: Series, quantity: str, min_completeness: float) -> MonthWeights:
    """Weigh every year alike within a calendar month, and every part of the day within a year.

    A month of one year counts if it has `min_completeness` of the samples due at its usual
    interval, and some in every part of the day. Sunlight needs that share in each hour of
    the day, or the nights alone would go far toward a complete month.
    """
    valid = np.flatnonzero(np.isfinite(hours.get(quantity)))
    weight = np.zeros(len(hours.time))
    if not len(valid):
        return MonthWeights(hours.month, weight)
    clock = hours.local_time[valid].astype("datetime64[h]").astype(np.int64)
    year_months, group = np.unique(hours.year_month[valid], return_inverse=True)
    steps = np.ones(len(year_months), int) if quantity == "ghi" else _usual_steps(clock, group)
    # Sunlight changes too fast within three hours for one hour to stand in for another.
    part_length = steps if quantity == "ghi" else np.maximum(steps, 3)
    cell = group * 24 + clock % 24 // part_length[group]
    counts = np.bincount(cell, minlength=len(year_months) * 24).reshape(-1, 24)
    starts = year_months.astype("datetime64[M]")
    days = (starts + 1).astype("datetime64[D]") - starts.astype("datetime64[D]")
    complete = counts.sum(axis=1) >= min_completeness * days.astype(int) * 24 / steps
    least = min_completeness * days.astype(int) if quantity == "ghi" else np.ones(len(days))
    complete &= (counts >= least[:, None]).sum(axis=1) == 24 // part_length
    years = np.bincount(year_months % 12, complete, 12)[year_months % 12]
    share = np.where(complete, part_length / 24 / np.maximum(years, 1), 0.0)
    weight[valid] = share[group] / counts.ravel()[cell]
    return MonthWeights(hours.month, weight)


def _usual_steps(clock: NDArray[np.int64], group: NDArray[np.intp]) -> NDArray[np.int64]:
    """Each month's reporting interval: 1 hour, or the 2, 3 or 6 of synoptic stations."""
    gaps, size = np.diff(clock), int(group[-1]) + 1
    steps = np.array([1, 2, 3, 6])
    votes = np.array([np.bincount(group[1:], gaps == step, size) for step in steps])
    return steps[votes.argmax(axis=0)]

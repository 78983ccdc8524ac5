import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exergymap.climate.averaging import month_weights, to_hours
from exergymap.climate.station import Series

HOURS = np.arange("2019-01-01T00", "2021-01-01T00", dtype="datetime64[h]")
HOUR, DAY = HOURS.astype(int) % 24, HOURS.astype(int) // 24
IN_2020 = np.datetime64("2020") <= HOURS


def means(values, completeness=0.75):
    series = Series(HOURS, {"wind_speed": values}, 0)
    return month_weights(series, "wind_speed", completeness).mean(values)


def test_gaps_at_night_do_not_bias_the_mean_toward_the_day():
    values = np.where(HOUR < 12, 2.0, 6.0)
    values[(HOUR < 12) & (DAY % 3 == 0)] = np.nan
    np.testing.assert_allclose(means(values), 4)


def test_gaps_in_one_year_do_not_bias_the_mean_toward_the_other():
    values = np.where(IN_2020, 8.0, 2.0)
    values[IN_2020 & (DAY % 6 == 0)] = np.nan
    np.testing.assert_allclose(means(values), 5)


def test_an_incomplete_month_is_left_out_at_the_set_limit():
    values = np.where(IN_2020, 8.0, 2.0)
    values[IN_2020 & (DAY % 2 == 0)] = np.nan
    np.testing.assert_allclose(means(values), 2)
    np.testing.assert_allclose(means(values, 0.4), 5)


def test_a_station_that_sleeps_at_night_has_no_monthly_mean():
    assert np.isnan(means(np.where(HOUR < 5, np.nan, 4.0), 0.5)).all()


@pytest.mark.parametrize("step", [2, 3, 6])
def test_synoptic_reports_are_complete(step):
    np.testing.assert_allclose(means(np.where(HOUR % step == 1, 4.0, np.nan)), 4)


@given(st.permutations(range(7)))
def test_samples_in_any_order_average_by_the_hour(order):
    minutes = np.array([0, 10, 20, 50, 70, 200, 210], "timedelta64[m]")[order]
    values = np.array([1, 2, 3, np.nan, 7, 4, 6])[order]
    found = to_hours(Series(np.datetime64("2020-02-29T00:00") + minutes, {"wind_speed": values}, 0))
    assert found.values["wind_speed"].tolist() == [2, 7, 5]

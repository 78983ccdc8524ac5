"""Times and quality control, on an invented leap year whose true means are known."""

import numpy as np
import pandas as pd
import pytest
from helpers import read_stations, station
from hypothesis import given
from hypothesis import strategies as st

from exergymap.climate.quality import screen_pressure
from exergymap.core.sun import sun_at
from exergymap.errors import InputError
from exergymap.inputs.table import Table
from exergymap.inputs.times import read_stamps

PLACE = {"station": {"id": "S", "latitude": 45, "longitude": -75, "elevation_m": 100}}
STANDARD = {"time_zone": "UTC-05:00", "timestamps": "start"}
STARTS = pd.date_range("2020-01-01", "2020-12-31 23:00", freq="h")
UTC = STARTS + pd.Timedelta(hours=5)
RNG = np.random.default_rng(0)
YEAR = pd.DataFrame(
    {
        "time": STARTS,
        "wind_speed_m_s": (6 * RNG.weibull(2, len(STARTS))).clip(max=18).round(1),
        "air_temperature_c": RNG.normal(10, 1, len(STARTS)).round(1),
        "pressure_hpa": RNG.normal(1000, 0.5, len(STARTS)).round(1),
        "ghi_w_m2": (700 * sun_at(UTC + pd.Timedelta(minutes=30), 45, -75).cos_zenith).round(1),
    }
)
MEANS = YEAR.groupby(STARTS.month).mean()


def read(tmp_path, table, notes=None, **options):
    table.to_csv(tmp_path / "s.csv", index=False)
    return read_stations("series", tmp_path / "s.csv", notes, **PLACE | options)[0]


def assert_true_means(found, tolerance=1e-9):
    np.testing.assert_allclose(found.monthly["wind_speed"], MEANS.wind_speed_m_s, rtol=tolerance)
    np.testing.assert_allclose(found.monthly["ghi"], MEANS.ghi_w_m2, rtol=tolerance)


def reasons(found, quantity):
    return {
        f.reason: f.count for f in found.findings if f.quantity == quantity and f.action != "kept"
    }


LOCAL = UTC.tz_localize("UTC").tz_convert("America/Toronto")
ENDS = STARTS + pd.Timedelta(hours=1)
STAMPS = {
    "day first": ({"time": STARTS.strftime("%d/%m/%Y %H:%M")}, STANDARD),
    "month first": ({"time": STARTS.strftime("%m/%d/%y %I:%M %p")}, STANDARD),
    "month names": ({"time": STARTS.strftime("%d-%b-%Y %Hh%M")}, STANDARD),
    "compact": ({"time": STARTS.strftime("%Y%m%d%H")}, STANDARD),
    "serial": ({"time": 43831 + np.arange(len(STARTS)) / 24}, STANDARD),
    "hour ending": ({"time": ENDS}, STANDARD | {"timestamps": "end"}),
    "hours 1 to 24": (
        {"date": STARTS.date, "hour": STARTS.hour + 1},
        STANDARD | {"timestamps": "end"},
    ),
    "24:00": (
        {"date": STARTS.date, "time": [f"{h + 1}:00" for h in STARTS.hour]},
        STANDARD | {"timestamps": "end"},
    ),
    "parts": (
        {"year": STARTS.year, "month": STARTS.month, "day": STARTS.day, "hour": STARTS.hour},
        STANDARD,
    ),
    "utc": ({"time": UTC.strftime("%Y-%m-%dT%H:%M:%SZ")}, {"timestamps": "start"}),
    "offsets": ({"time": LOCAL}, {"timestamps": "start"}),
    "daylight saving": (
        {"time": LOCAL.tz_localize(None)},
        STANDARD | {"time_zone": "America/Toronto"},
    ),
}


@pytest.mark.parametrize(("stamps", "options"), STAMPS.values(), ids=STAMPS)
def test_every_way_of_writing_the_time_gives_the_same_hours(tmp_path, stamps, options):
    found = read(tmp_path, YEAR.drop(columns="time").assign(**stamps), **options)
    np.testing.assert_array_equal(found.series.time, UTC + pd.Timedelta(minutes=30))
    assert_true_means(found)


def test_repeated_unsorted_and_split_records_give_the_same_means(tmp_path):
    shuffled = pd.concat([YEAR, YEAR[:100]]).sample(frac=1, random_state=0)
    shuffled[:5000].to_csv(tmp_path / "a.csv", index=False)
    shuffled[5000:].to_excel(tmp_path / "b.xlsx", index=False)
    (found,) = read_stations("series", tmp_path / "*", **PLACE, **STANDARD)
    assert_true_means(found)
    assert reasons(found, "wind_speed") == {"a time that occurs again": 100}


def test_a_logger_that_sleeps_at_night_gives_the_same_irradiation(tmp_path):
    found = read(tmp_path, YEAR[YEAR.ghi_w_m2 > 0][["time", "ghi_w_m2"]], **STANDARD)
    np.testing.assert_allclose(found.monthly["ghi"], MEANS.ghi_w_m2)


def test_daily_values_give_normals(tmp_path):
    daily = YEAR.groupby(STARTS.date).mean(numeric_only=True)
    found = read(
        tmp_path,
        pd.DataFrame(
            {
                "date": daily.index,
                "wind_run_km_day": daily.wind_speed_m_s * 86.4,
                "ghi_mj_m2_day": daily.ghi_w_m2 * 0.0864,
            }
        ),
    )
    assert found.series is None
    assert_true_means(found)


def test_one_table_can_hold_many_stations(tmp_path):
    wind = YEAR[["time", "wind_speed_m_s"]]
    pd.concat(
        [wind.assign(id="01"), wind.assign(id="02", wind_speed_m_s=wind.wind_speed_m_s / 2)]
    ).to_csv(tmp_path / "s.csv", index=False)
    (tmp_path / "list.csv").write_text("station_id,lat,lon\n01,45,-75\n02,46,-76\n")
    one, two = read_stations("series", tmp_path / "s.csv", station_list=str(tmp_path / "list.csv"))
    assert (two.id, two.latitude) == ("02", 46)
    np.testing.assert_allclose(one.monthly["wind_speed"], 2 * two.monthly["wind_speed"])


@pytest.mark.parametrize(
    ("table", "options", "complaint"),
    [
        (YEAR, {}, "Set `time_zone`"),
        (YEAR, {"time_zone": "UTC-05:00"}, "Set `timestamps`"),
        (YEAR, STANDARD | {"time_zone": "UTC"}, "falls at night"),
        (YEAR.rename(columns={"pressure_hpa": "pressure_kpa"}), STANDARD, "pressure_hpa"),
        (
            YEAR[:20].assign(time=STARTS[24:44].strftime("%d/%m/%Y %H:%M")),
            STANDARD,
            "could be day-first or month-first",
        ),
        (
            YEAR[:2].assign(time=["2021-02-28 00:00", "2021-02-29 00:00"]),
            STANDARD,
            "line 3.*not a date",
        ),
        (YEAR[:2].assign(time=["13/01/2020 00:00", "01/13/2020 00:00"]), STANDARD, "not a date"),
        (
            YEAR[:2].assign(time=["2021-02-28 00:00", "2021-02-28 25:00"]),
            STANDARD,
            "line 3.*not a time of day",
        ),
        (YEAR.drop(columns="time"), STANDARD, "has no column time"),
    ],
)
def test_what_cannot_be_known_is_refused(tmp_path, table, options, complaint):
    with pytest.raises(InputError, match=rf"s\.csv.*{complaint}"):
        read(tmp_path, table, **options)


@given(
    st.datetimes(pd.Timestamp("1950").to_pydatetime(), pd.Timestamp("2024").to_pydatetime()),
    st.sampled_from(["%d/%m/%Y %H:%M", "%m-%d-%Y %I:%M %p", "%Y.%m.%d %H:%M:%S"]),
)
def test_two_days_of_hours_settle_the_date_order(start, form):
    times = pd.date_range(start.replace(second=0, microsecond=0), periods=48, freq="h")
    table = Table("t", {"time": "time"}, {"time": list(times.strftime(form))}, list(range(48)))
    np.testing.assert_array_equal(read_stamps(table)[0], times)


def test_faulty_readings_are_dropped_and_every_one_is_accounted_for(tmp_path):
    table = YEAR.copy()
    table.loc[100:139, "wind_speed_m_s"] = 3.33
    table.loc[[2000, 3000], "wind_speed_m_s"] = [60, 200]
    table.loc[4000:4009, "wind_speed_m_s"] = -999
    table.loc[6000:6049, "wind_speed_m_s"] = 0  # a real calm
    table.loc[500, "pressure_hpa"] -= 8
    table.loc[[24, 25, 36], "ghi_w_m2"] = [90, -4, 1200]
    table.loc[1200:1319, "ghi_w_m2"] = 0
    found = read(tmp_path, table, **STANDARD)
    assert reasons(found, "wind_speed") == {
        "outside the physical range": 1,
        "stuck at one value": 40,
        "a spike": 1,
    }
    assert reasons(found, "pressure") == {"a spike": 1}
    assert set(reasons(found, "ghi")) == {
        "light at night, set to zero",
        "above the clear-sky bound",
        "stuck at zero by day",
    }
    (kept,) = (f for f in found.findings if (f.quantity, f.action) == ("wind_speed", "kept"))
    assert (kept.count, kept.recovery) == (8784 - 52, pytest.approx(1 - 52 / 8784))
    np.testing.assert_allclose(found.monthly["ghi"], MEANS.ghi_w_m2, rtol=0.05)


def test_the_checks_leave_real_years_almost_untouched(cwec):
    dropped = sum(f.count for s in cwec for f in s.findings if f.action == "dropped")
    assert dropped < 0.001 * 80 * 8760 * 5


@pytest.mark.parametrize(
    ("elevation", "kilopascals", "is_kept"),
    [
        (1084, 88.9, True),
        (1084, 101.6, False),
        (400, 101.5, False),
        (30, 101.5, True),
        (0, 90, False),
    ],
)
def test_pressure_is_held_against_the_elevation(elevation, kilopascals, is_kept):
    place = station(elevation=elevation, pressure=kilopascals * 1000)
    assert (screen_pressure(place) is None) == place.has("pressure") == is_kept


def test_one_id_at_distant_places_is_refused_within_a_file_and_across_files(tmp_path):
    here, there = (
        YEAR[:48][["time", "wind_speed_m_s"]].assign(id="A", lat=50, lon=lon) for lon in (-1, 1)
    )
    here.to_csv(tmp_path / "a.csv", index=False)
    there.to_csv(tmp_path / "b.csv", index=False)
    with pytest.raises(InputError, match=r"a\.csv: gives A another position"):
        read_stations("series", tmp_path / "*.csv")
    pd.concat([here, there]).to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(InputError, match="moves by 143 km"):
        read_stations("series", tmp_path / "a.csv")

import numpy as np
import pytest
from helpers import normals_rows, read_stations, station, write_rows

from exergymap.climate.merging import merge_sources
from exergymap.errors import InputError

HEADER = "station_id,latitude,longitude,month,"


def read(tmp_path, text, **options):
    (tmp_path / "n.csv").write_text(text, encoding="utf-8")
    return read_stations("table", tmp_path / "n.csv", **options)


@pytest.mark.parametrize(
    ("column", "cell", "quantity", "si"),
    [
        ("wind_speed_km_h", 36, "wind_speed", 10),
        ("Wind speed (kn)", 10, "wind_speed", 5.144444),
        ("wind_speed_mph", 10, "wind_speed", 4.4704),
        ("wind_run_km_day", 432, "wind_speed", 5),
        ("ghi_mj_m2_day", 8.64, "ghi", 100),
        ("GHI [kWh/m²/day]", 2.4, "ghi", 100),
        ("ghi_w_m2,Temperature (°F)", "90,50", "temperature", 283.15),
        ("ghi_w_m2,pressure_hpa", "90,999.9", "pressure", 99_990),
        ("ghi_w_m2,Humidity (%)", "90,70%", "relative_humidity", 0.7),
    ],
)
def test_the_suffix_sets_the_unit(tmp_path, column, cell, quantity, si):
    (found,) = read(tmp_path, f"{HEADER}{column}\n01,43°30' N,80 W,March,{cell}\n")
    assert (found.id, found.latitude, found.longitude) == ("01", 43.5, -80)
    assert found.monthly[quantity][2] == pytest.approx(si)


def test_columns_can_be_mapped_in_the_config(tmp_path):
    columns = {"station_id": "Site", "month": "Mois", "wind_speed_kn": "WS"}
    (found,) = read(
        tmp_path, "Site,Lat,Lon,Mois,WS\nA,45,280,juil.,10\nA,,,Annual,9\n", columns=columns
    )
    assert (found.longitude, found.monthly["wind_speed"][6]) == pytest.approx((-80, 5.144444))


def test_ids_saved_as_floats_lose_their_point(tmp_path):
    assert read(tmp_path, f"{HEADER}wind_speed_m_s\n6106000.0,45,-76,1.0,4\n")[0].id == "6106000"


def test_row_order_and_repeated_rows_do_not_matter(tmp_path):
    rows = normals_rows(count=3)
    clean = read_stations("table", write_rows(tmp_path / "a.csv", rows))
    mixed = read_stations("table", write_rows(tmp_path / "b.csv", rows[::-1] + rows[:5]))
    for one, other in zip(clean, mixed[::-1], strict=True):
        np.testing.assert_equal(one.monthly, other.monthly)


def test_the_bundled_figures_keep_their_real_gaps(ontario):
    gaps = {s.name: int(np.isnan(s.monthly["pressure"]).sum()) for s in ontario}
    assert {name: count for name, count in gaps.items() if count} == {
        "Dryden": 12,
        "Kingston": 3,
        "Red Lake": 12,
    }
    assert [s.name for s in ontario if not s.has("ghi")] == ["Red Lake"]


@pytest.mark.parametrize(
    ("rest", "complaint"),
    [
        ("wind_speed\nA,45,-80,1,4", "column 'wind_speed': its unit is not known"),
        ("wind_speed_m_s,wind_speed_kn\nA,45,-80,1,4,8", "both give wind_speed"),
        ("air_temperature_c\nA,45,-80,1,4", "neither wind nor irradiation"),
        ("wind_speed_m_s\nA,45,-80,13,4", "line 2, column 'month'"),
        ("wind_speed_m_s\nA,45,-80,1,-4", "line 2.*-4 is outside 0 to 75"),
        ("wind_speed_m_s\nA,45,-80,1,45", "above any on record"),
        ("wind_speed_m_s\nA,-120,45,1,4", "swapped"),
        ("wind_speed_m_s\nA,,-80,1,4", "'latitude': is empty"),
        ("wind_speed_m_s\n,45,-80,1,4", "'station_id': is empty"),
        ("wind_speed_m_s\nA,45,-80,1,4\nA,45,-80,1,5", "line 3.*on line 2 too"),
        ("wind_speed_m_s\nA,45,-80,1,4\nA,46,-80,2,5", "line 3.*differs from 45"),
        ("wind_speed_m_s,pressure_kpa\nA,45,-80,1,4,1002", "pressure_hpa"),
        ("wind_speed_m_s,air_temperature_c\nA,45,-80,1,4,281", "air_temperature_k"),
        ("wind_speed_m_s,relative_humidity_pct\nA,45,-80,1,4,0.7", "relative_humidity_fraction"),
        ("ghi_kwh_m2_day\nA,45,-80,1,5.5", "top of the atmosphere"),
    ],
)
def test_faults_are_named(tmp_path, rest, complaint):
    with pytest.raises(InputError, match=rf"n\.csv.*{complaint}"):
        read(tmp_path, HEADER + rest)


def test_the_first_source_wins_and_the_second_fills_its_gaps():
    first = station(id="A", wind_speed=[5] * 6 + [np.nan] * 6)
    second = station(45.004, id="B", wind_speed=7, anemometer_height=20, ghi=100)
    first.monthly["temperature"][:] = second.monthly["temperature"][:] = 280
    for quantity in ("ghi", "temperature"):
        second.report(quantity, "kept", "gives 12 calendar months", 8760)
    neighbour = station(45.1, id="C", wind_speed=6)
    merged, other = merge_sources([[first], [second, neighbour]], [])
    assert (merged.id, other.id) == ("A", "C")
    assert merged.monthly["wind_speed"].tolist() == [5] * 6 + [7] * 6
    assert merged.monthly["anemometer_height"].tolist() == [10] * 6 + [20] * 6
    assert [found.action for found in merged.findings] == ["kept", "unused", "merged"]
    assert merged.monthly["ghi"].tolist() == [100] * 12


def test_one_id_at_two_places_is_refused():
    with pytest.raises(InputError, match="also used 111 km away"):
        merge_sources([[station(45)], [station(46)]], [])

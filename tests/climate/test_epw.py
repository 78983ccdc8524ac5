import io
import zipfile

import numpy as np
import pvlib
import pytest
from helpers import epw_text, read_stations

from exergymap.errors import InputError

TEXT = epw_text()


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "year.epw").write_bytes(text.encode(encoding))
    return read_stations("epw", tmp_path / "year.epw")[0]


def with_field(text, lines, field, value):
    rows = [line.split(",") for line in text.split("\n")]
    for line in lines:
        rows[line - 1][field] = value
    return "\n".join(",".join(row) for row in rows)


@pytest.mark.parametrize(
    "name",
    [
        "CAN_ON_Kingston.716200_CWEC",
        "CAN_ON_Sudbury.AP.717300_CWEC2016",
        "USA_MN_Duluth.Intl.AP.727450_TMY3",
    ],
)
def test_monthly_means_equal_those_of_pvlibs_reader(data, name):
    path = data / "epw" / f"{name}.zip"
    (found,) = read_stations("epw", path)
    hours, place = pvlib.iotools.read_epw(
        io.StringIO(zipfile.ZipFile(path).read(f"{name}.epw").decode())
    )
    means = hours.groupby("month").mean(numeric_only=True)
    assert (found.id, found.latitude, found.elevation) == (
        name,
        place["latitude"],
        place["altitude"],
    )
    np.testing.assert_allclose(found.monthly["wind_speed"], means.wind_speed)
    np.testing.assert_allclose(found.monthly["temperature"], means.temp_air + 273.15)
    np.testing.assert_allclose(found.monthly["pressure"], means.atmospheric_pressure)
    np.testing.assert_allclose(found.monthly["ghi"], means.ghi)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT.replace("\n", "\r\n"), "utf-8-sig"),
        (TEXT, "utf-16"),
        (TEXT.replace("\n", ",,,\n") + ",,,\n\n", "cp1252"),
        (TEXT.replace(",", ";").replace(".", ","), "utf-8"),
        (TEXT.replace("Testville", "Testville, North"), "utf-8"),
    ],
    ids=["windows", "utf-16", "padded", "semicolons", "comma in the name"],
)
def test_a_resaved_file_gives_the_same_station(tmp_path, text, encoding):
    clean, found = read(tmp_path, TEXT), read(tmp_path, text, encoding)
    assert (found.name, found.latitude, found.longitude, found.elevation) == (
        "Testville",
        50,
        -103,
        500,
    )
    np.testing.assert_equal(found.monthly, clean.monthly)


def test_missing_value_codes_are_gaps(tmp_path):
    text = with_field(TEXT, range(9, 8769), 9, "999999")
    text = with_field(with_field(text, range(9, 9 + 744), 21, "999"), range(900, 910), 6, "99.9")
    found, clean = read(tmp_path, text), read(tmp_path, TEXT)
    assert not found.has("pressure")
    assert np.isnan(found.monthly["wind_speed"]).tolist() == [True] + [False] * 11
    np.testing.assert_allclose(
        found.monthly["temperature"], clean.monthly["temperature"], atol=0.05
    )


def test_a_stuck_spell_is_dropped_but_a_year_of_one_value_is_kept_and_doubted(tmp_path):
    spell, year = (
        read(tmp_path, with_field(TEXT, range(9, end), 21, "7.77")) for end in (59, 8769)
    )
    assert (spell.findings[0].action, spell.findings[0].count) == ("dropped", 50)
    assert year.findings[0].action == "doubted"
    np.testing.assert_allclose(year.monthly["wind_speed"], 7.77)


def test_a_wrong_time_zone_is_proved_by_the_irradiances_and_corrected(tmp_path):
    clean, found = read(tmp_path, TEXT), read(tmp_path, TEXT.replace(",-7,500.0", ",-6,500.0"))
    np.testing.assert_array_equal(found.series.time, clean.series.time)
    assert [f.reason for f in found.findings if f.action == "corrected"] == [
        "the irradiances fit the sun +60 minutes from the header's time zone"
    ]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("<html>Not found</html>", "line 1: is not an EPW"),
        ("", "line 1: is not an EPW"),
        (TEXT.replace("-103.0", "103.0"), "line 1.*West is negative"),
        (TEXT[:200_030], r"line \d+: has \d+ fields"),
        (TEXT[: TEXT.index("1990,")], "no hours"),
        (with_field(TEXT, [500], 21, "calm"), "line 500, field 22"),
        (with_field(TEXT, [500], 2, "32"), "line 500: month 1, day 32"),
    ],
    ids=["html", "empty", "east", "cut off", "header only", "word", "date"],
)
def test_faults_are_named(tmp_path, text, complaint):
    with pytest.raises(InputError, match=rf"year\.epw.*{complaint}"):
        read(tmp_path, text)


def test_a_zip_yields_each_year_and_skips_the_rest(tmp_path):
    with zipfile.ZipFile(tmp_path / "set.zip", "w") as archive:
        for name in ("set/a.epw", "set/b.EPW", "__MACOSX/set/._a.epw", "set/a.stat"):
            archive.writestr(name, TEXT)
    assert [s.id for s in read_stations("epw", tmp_path / "set.zip")] == ["a", "b"]

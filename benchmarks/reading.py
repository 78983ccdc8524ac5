"""Reading, checking and summarising the 80 CWEC years, against pvlib's reader alone."""

import io
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
from measure import best_time, cwec_files, machine, run_measured, verdict

from exergymap.climate.sources import StationStore
from exergymap.config.sources import EpwSource, SeriesSource


def summarise(paths, source):
    with tempfile.TemporaryDirectory() as store:
        StationStore(Path(store)).read(paths, source, 0.75, [])


def summarise_epw(paths):
    summarise(sorted(paths), EpwSource(source="epw", path="*"))


def invented_record(path, years):
    times = np.arange("2000-01-01", f"{2000 + years}-01-01", 10, dtype="datetime64[m]")
    speeds = 6 * np.random.default_rng(0).weibull(2, len(times))
    rows = (f"{time},{speed:.2f}" for time, speed in zip(times, speeds, strict=True))
    path.write_text("\n".join(["time,wind_speed_m_s", *rows]))
    return len(times)


def main():
    from pvlib.iotools import read_epw

    def peer():
        for path in cwec_files():
            with zipfile.ZipFile(path) as archive:
                read_epw(io.StringIO(archive.read(archive.namelist()[0]).decode("latin-1")))

    print(machine())
    ours, theirs = best_time(lambda: summarise_epw(cwec_files())), best_time(peer)
    print(
        f"80 years: {ours:.2f} s, pvlib {theirs:.2f} s: {ours / theirs:.2f} of its "
        f"time ({verdict(ours <= theirs)})"
    )

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for copies in (1, 10):
            for copy in range(copies):
                for path in cwec_files():
                    (folder / f"{copy}_{path.name}").unlink(missing_ok=True)
                    (folder / f"{copy}_{path.name}").symlink_to(path.resolve())
            seconds, megabytes = run_measured(sys.executable, __file__, folder)
            print(f"{80 * copies} years, with start-up: {seconds:.1f} s, {megabytes:.0f} MB")
        source = SeriesSource(source="series", path="*", station={"latitude": 50, "longitude": 0})
        for years in (2, 20):
            rows = invented_record(folder / "mast.csv", years)
            seconds = best_time(lambda: summarise([folder / "mast.csv"], source), 2)
            print(f"One CSV of {rows:,} ten-minute rows: {seconds:.2f} s")


if __name__ == "__main__":
    summarise_epw(Path(sys.argv[1]).glob("*.zip")) if sys.argv[1:] else main()

"""What the benchmarks share: timing, memory, and where the real data are."""

import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import psutil

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("EXERGYMAP_TEST_DATA", ROOT.parent / "shared" / "data"))


class Usage(NamedTuple):
    seconds: float
    largest_process_mb: float


def cwec_files() -> list[Path]:
    files = sorted((DATA / "epw").glob("*_CWEC.zip"))
    if not files:
        sys.exit(f"No CWEC years in {DATA / 'epw'}; see docs/benchmarks.md for where to get them.")
    return files


def machine() -> str:
    memory = psutil.virtual_memory().total / 2**30
    return (
        f"{os.cpu_count()} cores ({platform.machine()}), {memory:.0f} GB, "
        f"Python {platform.python_version()}"
    )


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


_LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def run_measured(*command: object) -> Usage:
    """Wall time, and the peak resident memory of the largest process that the command starts.

    A child's peak begins at its parent's size, so a small launcher stands in between.
    """
    start = time.perf_counter()
    peak = subprocess.check_output([sys.executable, "-c", _LAUNCHER, *map(str, command)])
    return Usage(
        time.perf_counter() - start, int(peak) / (2**20 if sys.platform == "darwin" else 2**10)
    )


def run_exergymap(*arguments: object) -> Usage:
    return run_measured(sys.executable, "-m", "exergymap", "run", *arguments)


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"

"""500 stations onto 250,000 cells with variance, against each of PyKrige's back ends."""

import numpy as np
from measure import best_time, machine, verdict
from pykrige.ok import OrdinaryKriging

from exergymap.geostat import Variogram, krige

STATIONS, CELLS, FIELDS = 500, 250_000, 12


def main():
    rng = np.random.default_rng(0)
    points, values = rng.random((STATIONS, 2)), rng.normal(size=(STATIONS, FIELDS))
    axis = np.linspace(0, 1, round(CELLS**0.5))
    targets = np.column_stack([part.ravel() for part in np.meshgrid(axis, axis)])
    model = Variogram("spherical", nugget=0.1, partial_sill=0.9, range=0.4)
    answers = {}

    def peer(field, backend):
        fitted = OrdinaryKriging(
            *points.T, values[:, field], "spherical", {"nugget": 0.1, "psill": 0.9, "range": 0.4}
        )
        answers[field] = np.array(fitted.execute("points", *targets.T, backend=backend))

    print(machine())
    times = {
        name: best_time(lambda name=name: peer(0, name), 2 if name == "C" else 1)
        for name in ("C", "vectorized", "loop")
    }
    print(
        "PyKrige, one field:",
        ", ".join(f"{name} {seconds:.1f} s" for name, seconds in times.items()),
    )
    fastest = min(times, key=times.get)
    peer_twelve = best_time(lambda: [peer(field, fastest) for field in range(FIELDS)], 1)

    one = best_time(lambda: krige(points, values[:, 0], targets, model))
    single = best_time(lambda: krige(points, values[:, 0], targets, model, threads=1))
    twelve = best_time(lambda: krige(points, values, targets, model))
    gain, gain_twelve = times[fastest] / one, peer_twelve / twelve
    print(
        f"One field: {one:.2f} s, {gain:.1f} times faster (6: "
        f"{verdict(gain >= 6)}); on one thread {single:.2f} s"
    )
    print(
        f"Twelve fields: {twelve:.2f} s against {peer_twelve:.0f} s, {gain_twelve:.0f} "
        f"times (30: {verdict(gain_twelve >= 30)})"
    )

    ours = krige(points, values, targets, model)
    gap = max(
        np.abs(answers[f] - [ours.estimate[:, f], ours.variance[:, f]]).max() for f in range(FIELDS)
    )
    print(f"Largest difference from PyKrige: {gap:.0e} (1e-6: {verdict(gap < 1e-6)})")

    square = rng.random((3000, 3000))
    peak = 2 * 3000**3 / best_time(lambda: square @ square) / 1e9
    # Only the triangular product counts as useful: n² operations for each cell.
    reached = STATIONS**2 * CELLS / one / 1e9
    print(
        f"{reached:.0f} of the machine's {peak:.0f} GFLOP/s in matrix "
        f"multiplication: {reached / peak:.0%}"
    )


if __name__ == "__main__":
    main()

"""A variable's variogram, its held-out predictions, and its errors through the year."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from exergymap.publish import style
from exergymap.publish.pixels import save_canvas
from exergymap.publish.provenance import kriging_words
from exergymap.publish.style import BLUE, INK, MUTED, ORANGE, rectangle, write
from exergymap.variables import PERIODS, VARIABLES, period_title


def draw_validation_chart(
    path: Path, title: str, scores: list[dict[str, Any]], diagnostics: dict[str, Any], dpi: int
) -> None:
    variable, first = VARIABLES[scores[0]["variable"]], scores[0]
    units = "% points" if variable.shown_units == "%" else variable.shown_units
    remark = f" Scores are {first['caveat']}." if first["caveat"] else ""
    footnote = style.wrap_footnote(
        [
            f"Map: {kriging_words(first)}. Validation: {first['scheme']}, with the drift and "
            f"variogram chosen again without the held-out stations.{remark}"
        ]
    )
    figure, canvas = style.new_figure(3.05, dpi)
    write(
        figure,
        0.15,
        2.82,
        f"{textwrap.shorten(title, 40)}: {variable.title}",
        size=10,
        weight="bold",
    )
    panels = [figure.add_axes(rectangle(figure, 0.6 + 2.35 * n, 0.72, 1.7, 1.7)) for n in range(3)]
    _variogram(panels[0], diagnostics["variogram"])
    _scatter(
        panels[1],
        diagnostics,
        [PERIODS.index(row["period"]) for row in scores],
        variable.shown_factor,
        units,
    )
    _errors(panels[2], scores, variable.shown_factor, units)
    style.write_footnote(figure, footnote)
    canvas.draw()
    save_canvas(canvas, path)


def _variogram(axes: Axes, chart: dict[str, list[float]] | None) -> None:
    axes.set_title("Variogram, periods pooled", y=1.02)
    if chart is None:
        axes.set_axis_off()
        axes.text(
            0.5, 0.5, "None: this variable is\nderived or constant.", ha="center", color=MUTED
        )
        return
    pairs = np.array(chart["pairs"])
    axes.plot(chart["lags"], chart["model"], color=ORANGE, linewidth=1.2, label="Model")
    sizes = 4 + 22 * pairs / pairs.max(initial=1)
    axes.scatter(
        chart["distance"], chart["semivariance"], sizes, BLUE, label="Station pairs", linewidths=0
    )
    axes.set(
        xlabel="Distance (km)", ylabel="Semivariance / variance", xlim=(0, None), ylim=(0, None)
    )
    axes.locator_params(nbins=5)
    axes.legend(loc="lower right", handlelength=1.2)


def _scatter(
    axes: Axes, diagnostics: dict[str, Any], periods: list[int], factor: float, units: str
) -> None:
    """Departures from each period's mean, since the seasons alone would make any map look good."""
    observed, predicted = (
        np.array(diagnostics[k])[:, periods] * factor for k in ("observed", "predicted")
    )
    means = np.nanmean(observed, axis=0)
    observed, predicted = (observed - means).ravel(), (predicted - means).ravel()
    reach = 1.08 * max(np.nanmax(np.abs([observed, predicted])), 1e-6)
    axes.plot([-reach, reach], [-reach, reach], color=INK, linewidth=0.6)
    axes.plot(predicted, observed, "o", color=BLUE, markersize=2.2, alpha=0.55, markeredgewidth=0)
    axes.set_title("Relative to each period's mean", y=1.02)
    axes.set(xlabel=f"Predicted, held out ({units})", ylabel=f"Observed ({units})")
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach))
    axes.locator_params(nbins=5)


def _errors(axes: Axes, scores: list[dict[str, Any]], factor: float, units: str) -> None:
    places = np.arange(len(scores))
    plain, kriged = (
        np.array([row[k] for row in scores]) * factor for k in ("rmse_of_mean", "rmse")
    )
    axes.bar(places, plain, color="#cfd5da", label="Mean of the others")
    axes.plot(places, kriged, "o", color=ORANGE, markersize=3.5, label="This map")
    axes.set_xticks(
        places, ["Yr" if r["period"] == "annual" else period_title(r["period"])[0] for r in scores]
    )
    axes.set_title("Error at held-out stations", y=1.02)
    axes.set(ylabel=f"RMSE ({units})", ylim=(0, 1.35 * np.fmax.reduce([*plain, *kriged, 1e-6])))
    axes.locator_params("y", nbins=5)
    axes.legend(loc="upper left", handlelength=1.2, borderaxespad=0.1)

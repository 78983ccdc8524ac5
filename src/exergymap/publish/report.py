"""index.html: a page that leads to every result, and says how far to trust it."""

import math
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from exergymap.publish.provenance import SOFTWARE, caption, kriging_words, shown
from exergymap.variables import VARIABLES, period_title


@dataclass
class RegionSummary:
    folder: str
    title: str
    credits: list[str]
    indexes: list[dict[str, Any]]
    notes: list[str]
    files: list[str]

    def all_notes(self) -> list[str]:
        return list(
            dict.fromkeys(self.notes + [n for index in self.indexes for n in index["notes"]])
        )

    def methods(self) -> list[str]:
        used = [index["description"] for index in self.indexes if index["layers"]]
        lines = [caption(description, "; ".join(self.credits)) for description in used]
        return [line for paragraph in lines for line in paragraph[:-1]] + lines[0][-1:]

    def variables(self) -> list[dict[str, Any]]:
        scores = [record["scores"] for index in self.indexes for record in index["layers"]]
        groups = {name: [row for row in scores if row["variable"] == name] for name in VARIABLES}
        return [_variable_row(name, rows) for name, rows in groups.items() if rows]


def _variable_row(name: str, rows: list[dict[str, Any]]) -> dict[str, Any]:
    def mean(column: str) -> float:
        return fmean([row[column] for row in rows if not math.isnan(row[column])] or [math.nan])

    def percent(column: str) -> str:
        return "–" if math.isnan(mean(column)) else f"{round(100 * mean(column))} %"

    return {
        "name": name,
        "title": VARIABLES[name].title,
        "rmse": "–" if math.isnan(mean("rmse")) else shown(name, mean("rmse")),
        "skill": percent("skill"),
        "coverage": percent("coverage_90"),
        "weak": sum(row["verdict"] == "no skill" for row in rows),
        "caveat": rows[0]["caveat"],
        "method": kriging_words(rows[0]),
        "periods": {row["period"]: period_title(row["period"]) for row in rows},
    }


def render_report(regions: list[RegionSummary]) -> str:
    pages = Environment(
        loader=PackageLoader("exergymap.publish"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return pages.get_template("index.html").render(regions=regions, software=SOFTWARE)

"""exergymap check: read everything that a run would, and write nothing."""

from argparse import Namespace

from exergymap.climate.sources import StationStore
from exergymap.config.loading import load_config
from exergymap.config.schema import Region
from exergymap.errors import InputError
from exergymap.regions.gathering import gather
from exergymap.regions.network import Network
from exergymap.regions.quality_table import quality_rows
from exergymap.regions.weather import check_method
from exergymap.terrain.area import load_area


def main(arguments: Namespace) -> int:
    problems = []
    for name, region in load_config(arguments.config).regions.items():
        try:
            _check_region(name, region)
        except InputError as error:
            problems += [f"[{name}] {problem}" for problem in error.problems]
    if problems:
        raise InputError(*problems)
    print(f"{arguments.config}: no problems found.")
    return 0


def _check_region(name: str, region: Region) -> None:
    area = load_area(region.boundary, region.boundary_layer)
    network = gather(
        region.stations,
        area,
        region.station_buffer_km,
        region.quality.min_completeness,
        StationStore(None),
    )
    wind, sun = (
        sum(s.has(quantity) for s in network.stations) for quantity in ("wind_speed", "ghi")
    )
    print(f"{name}: {len(network.stations)} stations, {wind} with wind and {sun} with irradiation.")
    for note in area.notes + network.notes:
        print(f"  Note: {note}")
    _print_quality(network)
    for method, quantity in ((region.wind.method, "wind_speed"), (region.pv.method, "ghi")):
        for station in network.stations:
            check_method(station, quantity, method)


def _print_quality(network: Network) -> None:
    rows = [
        (
            row["name"][:28],
            row["quantity"],
            row["action"],
            f"{row['count']:,}" if row["count"] else "",
            "" if row["recovery_fraction"] is None else f"{row['recovery_fraction']:.1%}",
            row["reason"],
        )
        for row in quality_rows(network)
    ]
    table = (
        [("Station", "Quantity", "Action", "Count", "Recovery", "Reason"), *rows] if rows else []
    )
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        print(
            "  "
            + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
        )

"""exergymap query: every layer at a point."""

import json
import math
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pyproj import Transformer

from exergymap.errors import InputError, listing
from exergymap.variables import ANNUAL, PERIODS, VARIABLES, period_title

Reading = tuple[str, str, float, float]  # variable, period, estimate, standard error


def main(arguments: Namespace) -> int:
    results, longitude, latitude = arguments.results, arguments.lon, arguments.lat
    if not (abs(latitude) <= 90 and abs(longitude) <= 360):
        raise InputError(f"--lon {longitude:g} --lat {latitude:g} is not a place. Give degrees.")
    if not results.is_dir():
        raise InputError(f"{results}: there is no such folder. Give the folder of a finished run.")
    folders = [
        f
        for f in (results.resolve(), *sorted(results.iterdir()))
        if _netcdf(f).exists() or (f / "rasters").is_dir()
    ]
    if not folders:
        raise InputError(
            f"{results}: holds no GeoTIFF or NetCDF results. Give the folder of a finished run."
        )
    point = (longitude + 180) % 360 - 180, latitude
    rows = [
        {
            "region": folder.name,
            "variable": name,
            "period": period,
            "estimate": estimate,
            "standard_error": error,
            "units": VARIABLES[name].units,
        }
        for folder in folders
        for name, period, estimate, error in (
            _from_netcdf if _netcdf(folder).exists() else _from_geotiffs
        )(folder, point)
        if not math.isnan(estimate)
    ]
    if not rows:
        raise InputError(
            f"longitude {longitude:g}, latitude {latitude:g} is outside the map of "
            f"{listing(folder.name for folder in folders)}, or in a lake. "
            "West and south are negative."
        )
    if arguments.json:
        print(json.dumps({"longitude": longitude, "latitude": latitude, "layers": rows}, indent=1))
    else:
        _print_table(rows)
    return 0


def _netcdf(folder: Path) -> Path:
    return folder / f"{folder.name}.nc"


def _from_netcdf(folder: Path, point: tuple[float, float]) -> Iterator[Reading]:
    import xarray

    with xarray.open_dataset(_netcdf(folder)) as data:
        x, y = Transformer.from_crs(4326, data.crs.crs_wkt, always_xy=True).transform(*point)
        half = abs(float(data.x[1] - data.x[0])) / 2 * (1 + 1e-9)
        try:
            cell = data.sel(x=x, y=y, method="nearest", tolerance=half).load()
        except KeyError:
            return
    for name in VARIABLES:
        for month in cell.month.values if name in cell else ():
            values = (float(cell[key].sel(month=month)) for key in (name, f"{name}_standard_error"))
            yield name, f"{month:02d}", next(values), next(values)
        if (annual := f"{name}_annual") in cell:
            yield name, ANNUAL, float(cell[annual]), float(cell[f"{annual}_standard_error"])


def _from_geotiffs(folder: Path, point: tuple[float, float]) -> Iterator[Reading]:
    import rasterio

    place = None
    for name in VARIABLES:
        for period in PERIODS:
            if (path := folder / "rasters" / f"{name}_{period}.tif").exists():
                with rasterio.open(path) as raster:
                    place = place or Transformer.from_crs(
                        4326, raster.crs, always_xy=True
                    ).transform(*point)
                    if all(map(math.isfinite, place)):
                        estimate, error = next(raster.sample([place]))
                        yield name, period, float(estimate), float(error)


def _print_table(rows: list[dict[str, Any]]) -> None:
    heading = None
    for row in rows:
        variable = VARIABLES[row["variable"]]
        if heading != (heading := f"{row['region']}: {variable.name}, {variable.label}"):
            print(f"{heading}, ± one standard error")
        estimate, error = (row[k] * variable.shown_factor for k in ("estimate", "standard_error"))
        digits = max(0, min(1 - math.floor(math.log10(error)), 4)) if error > 0 else 2
        print(f"  {period_title(row['period']):10} {estimate:9.{digits}f} ± {error:.{digits}f}")

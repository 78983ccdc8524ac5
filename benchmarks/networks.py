"""The real station networks that the benchmarks and the fitting scripts read."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from measure import DATA, ROOT, cwec_files
from pydantic import TypeAdapter
from scipy.spatial.distance import cdist

from exergymap.climate.sources import StationStore
from exergymap.climate.station import Station
from exergymap.config.covariates import CovariateSettings
from exergymap.config.sources import Source
from exergymap.geostat.sample import EARTH_RADIUS_KM, unit_vectors
from exergymap.terrain import world
from exergymap.terrain.area import load_area
from exergymap.terrain.drift import Covariates

# The default model's form was chosen on these, and its coefficients are learnt from them.
LEARNT_FROM = ("France", "Brazil", "USA", "Canada")
RELATED = {"Alaska": "USA"}  # they share an archive
_SAME_STATION_KM = 30
BOXES = {
    "France": [-5, 41, 10, 52],
    "Brazil": [-74, -34, -34, 6],
    "USA": [-125, 24, -66, 50],
    "Canada": [-141, 42, -52, 83],
    "Ontario": [-96, 41, -74, 57],
    "Alaska": [-179, 51, -130, 72],
}
ATLAS = DATA / "grids" / "gwa_wind_annual_0p25.tif"
_TABLES = {
    "France": DATA / "networks" / "france_meteofrance_2024_monthly.csv",
    "Brazil": DATA / "networks" / "brazil_inmet_normals_1961_1990.csv",
    "USA": DATA / "networks" / "usa_tmy3_monthly.csv",
    "Alaska": DATA / "networks" / "usa_tmy3_monthly.csv",
}
_OUTSIDE_THE_CONTIGUOUS_USA = ("AK", "HI", "PR", "GU", "VI")


def read(kind: str, paths: list[Path]) -> list[Station]:
    """Stations with their hours, as the product reads them."""
    source = TypeAdapter(Source).validate_python({"source": kind, "path": ""})
    with tempfile.TemporaryDirectory() as folder:
        store = StationStore(Path(folder))
        stations = store.read(paths, source, 0.75, [])
        for station in stations:
            station.series = store.hours(station, "wind_speed")
            if np.isnan(station.elevation):
                place = np.array([[station.longitude, station.latitude]])
                station.elevation = float(world.elevation(place)[0])
                station.derived.append("elevation")
    return stations


@cache
def stations_of(name: str) -> list[Station]:
    if name == "Canada":
        return read("epw", cwec_files())
    if name == "Ontario":
        return read("table", sorted((ROOT / "resources" / "ontario").glob("*.csv")))
    stations = read("table", [_TABLES[name]])
    if name in ("USA", "Alaska"):
        state = pd.read_csv(_TABLES[name], dtype=str).groupby("station_id")["state"].first()
        kept = state == "AK" if name == "Alaska" else ~state.isin(_OUTSIDE_THE_CONTIGUOUS_USA)
        stations = [station for station in stations if kept[station.id]]
    return stations


def with_wind(name: str) -> list[Station]:
    return [station for station in stations_of(name) if (station.monthly["wind_speed"] > 0).all()]


def with_sun(name: str) -> list[Station]:
    return [station for station in stations_of(name) if np.isfinite(station.monthly["ghi"]).all()]


def to_learn_from(name: str) -> list[Station]:
    """All but the stations of the Ontario set, so that the default run's scores are of new ones."""
    stations = with_wind(name)
    own, ontario = (unit_vectors(points_of(each)) for each in (stations, stations_of("Ontario")))
    is_apart = EARTH_RADIUS_KM * cdist(own, ontario).min(axis=1) > _SAME_STATION_KM
    return [station for station, kept in zip(stations, is_apart, strict=True) if kept]


@cache
def covariates_of(name: str, **files: str) -> Covariates:
    return Covariates(load_area(BOXES[name]), 250, ground=CovariateSettings(**files))


def points_of(stations: list[Station]) -> np.ndarray:
    return np.array([(station.longitude, station.latitude) for station in stations])

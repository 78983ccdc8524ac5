"""The monthly climate of a region's stations, kriged to one point."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from exergymap.climate.station import Station
from exergymap.config.equipment import WindProfile
from exergymap.config.kriging import KrigingSettings
from exergymap.core.arrays import Floats
from exergymap.core.sun import monthly_irradiance_in_space
from exergymap.core.wind_profile import STATION_HEIGHT, Landscape
from exergymap.geostat.validation import score
from exergymap.quantities import QUANTITIES
from exergymap.regions.fitted_layers import LEAST_SKILL
from exergymap.regions.hub_wind import Profile, ground_at
from exergymap.regions.interpolation import too_few
from exergymap.regions.station_sites import Cells, StationSites
from exergymap.regions.sun_layers import SunSurface, sun_as_mapped
from exergymap.regions.surfaces import Estimates, Surface
from exergymap.regions.weather import measured_distribution, with_year
from exergymap.regions.wind_layers import station_speed_surface
from exergymap.terrain.drift import Covariates
from exergymap.terrain.ground import place_on_ground
from exergymap.variables import YEAR

_PLAINLY_KRIGED = ("weibull_k", "calm_fraction", "temperature", "relative_humidity")
KRIGED = ("wind_speed", *_PLAINLY_KRIGED, "ghi")
_WORDS = {"wind_speed": "wind speed", "temperature": "air temperature", "ghi": "irradiation"}
_DUSK = 8.0  # W/m²


class ClimateSurfaces:
    """Each quantity's surface, with the wind at 10 m. `place_of` is each station's row in it."""

    def __init__(
        self,
        stations: list[Station],
        settings: KrigingSettings,
        profile: WindProfile,
        covariates: Covariates,
    ) -> None:
        # A fixed variogram is in the units of a map's variable, and not of the climate.
        settings = settings.model_copy(update={"variograms": {}})
        self.sites = sites = StationSites(stations, settings, covariates)
        self.place_of, to_10m = sites.place_of, Profile(profile)
        stations = [_at_10m(s, to_10m) for s in place_on_ground(stations, covariates.ground)]

        def values(quantity: str) -> Floats:
            return np.array([with_year(station.monthly[quantity]) for station in stations])

        speeds = [station.monthly["wind_speed"] for station in stations]
        self.surfaces: dict[str, Surface | SunSurface] = {
            "wind_speed": station_speed_surface(np.array(speeds), sites),
            **{q: Surface(q, values(q), sites, QUANTITIES[q].limits) for q in _PLAINLY_KRIGED},
        }
        expected, unmeasured = self.expected_ghi(sites.drift.points), too_few(values("ghi"), sites)
        self.surfaces["ghi"] = sun_as_mapped(
            "ghi", values("ghi"), expected, sites, unmeasured, _DUSK
        )

    def predict(self, quantity: str, cells: Cells) -> Estimates:
        surface = self.surfaces[quantity]
        if isinstance(surface, SunSurface):
            return surface.predict(cells, self.expected_ghi(cells.points))
        return surface.predict(cells)

    def expected_ghi(self, points: Floats) -> Floats:
        return np.array([with_year(place) for place in self.sites.covariates.sun.monthly(points)])


def _at_10m(station: Station, profile: Profile) -> Station:
    """The station with the mean and the shape that its wind has at 10 m."""
    measured_at, ground = station.monthly["anemometer_height"], ground_at(station)
    # A mast's highest level says most about the wind at a hub.
    top = max([STATION_HEIGHT, *measured_at, *(level.height for level in station.mast)])
    speed = profile.standard_speed(station, top)
    widening = profile.spread_ratio(measured_at, STATION_HEIGHT, ground, ground)
    shape = measured_distribution(station).moved(speed, widening).shape
    is_known = np.isfinite(station.monthly["weibull_k"])
    return station.with_monthly(wind_speed=speed, weibull_k=np.where(is_known, shape, np.nan))


def climate_surfaces(
    stations: list[Station],
    settings: KrigingSettings,
    profile: WindProfile,
    covariates: Covariates,
    notes: list[str],
) -> ClimateSurfaces:
    """Fit the surfaces, and add to `notes` what the fit has to say."""
    fit = ClimateSurfaces(stations, settings, profile, covariates)
    notes += fit.sites.notes
    return fit


@dataclass
class PointClimate:
    """The climate at one point.

    Attributes
    ----------
    monthly : each quantity's twelve means, in SI units
    errors : their standard errors, and then the year's
    local_share : of the wind's squared error, the part that is a station's own shelter
    ground : the landscape there
    notes : each with the quantity that it is about, or with none
    """

    monthly: dict[str, Floats]
    errors: dict[str, Floats]
    local_share: float
    ground: Landscape
    notes: list[tuple[str, str]]


def with_kriged_gaps(
    stations: list[Station],
    quantities: Collection[str],
    settings: KrigingSettings,
    profile: WindProfile,
    covariates: Covariates,
) -> list[Station]:
    """Copies of the stations, with their missing months of some quantities kriged."""
    fit = ClimateSurfaces(stations, settings, profile, covariates)
    points = np.array([(station.longitude, station.latitude) for station in stations])
    elevation = np.array([station.elevation for station in stations])
    cells, filled = Cells(points, fit.sites, {"elevation": elevation}), list(stations)
    for quantity in quantities:
        kriged = fit.predict(quantity, cells).estimate[:, :YEAR]
        for row, station in enumerate(filled):
            gaps = np.isnan(station.monthly[quantity])
            changes = {quantity: np.where(gaps, kriged[row], station.monthly[quantity])}
            if quantity == "wind_speed":
                heights = station.monthly["anemometer_height"]
                changes["anemometer_height"] = np.where(gaps, STATION_HEIGHT, heights)
            filled[row] = station.with_monthly(**changes)
    return filled


def krige_climate(
    site: Station,
    stations: list[Station],
    settings: KrigingSettings,
    profile: WindProfile,
    covariates: Covariates,
) -> PointClimate:
    """Krige the stations' monthly climate to a site, with the wind at 10 m."""
    fit = ClimateSurfaces(stations, settings, profile, covariates)
    target = np.array([[site.longitude, site.latitude]])
    # Its temperature follows its own elevation, which the user may know better than any grid.
    cells = Cells(target, fit.sites, {"elevation": np.array([site.elevation])})
    monthly, errors, notes, local_share = {}, {}, [], 0.0
    for quantity, surface in fit.surfaces.items():
        found = fit.predict(quantity, cells)
        monthly[quantity], errors[quantity] = found.estimate[0, :YEAR], found.standard_error[0]
        if quantity == "wind_speed":
            local_share = float(np.asarray(found.local_share)[0, YEAR])
        if quantity not in _WORDS or not surface.has(YEAR):
            continue
        if surface.describe(YEAR).model == "climatology":
            source = covariates.sun.source
            notes.append((quantity, f"Too few stations measure irradiation: it rests on {source}."))
            continue
        arrays = (array[:, YEAR] for array in (surface.observed, *surface.held_out))
        if score(*arrays).skill < LEAST_SKILL:
            weak = "has no skill: it predicts a station hardly better than the others' mean."
            notes.append((quantity, f"The kriged {_WORDS[quantity]} {weak}"))
        if found.extrapolated[0, YEAR]:
            notes.append((quantity, f"The {_WORDS[quantity]} is extrapolated beyond the stations."))
    monthly["ghi"] = np.minimum(monthly["ghi"], monthly_irradiance_in_space(site.latitude))
    if any("ghi_interpolated" in station.derived for station in stations):
        notes.append(
            ("ghi", "The stations' irradiation is interpolated, so its error is too small.")
        )
    general = [("", note) for note in fit.sites.notes + covariates.notes]
    ground = covariates.ground.landscape(target).of_place(0)
    return PointClimate(monthly, errors, local_share, ground, general + notes)

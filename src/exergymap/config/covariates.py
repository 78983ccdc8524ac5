"""Settings of the grids that describe the ground and the climate between the stations."""

from pathlib import Path
from typing import Literal, Self

from pydantic import ValidationInfo, field_validator, model_validator

from exergymap.config.base import Settings, existing_file, is_thorough, setting, with_sidecars
from exergymap.config.input_checks import input_checks

# The word that asks for a download in place of a file, for each setting that has one.
SERVICES = {
    "dem": "copernicus",
    "land_cover": "worldcover",
    "wind_atlas": "global-wind-atlas",
    "irradiation": "nasa-power",
}
_RASTERS = (*SERVICES, "reanalysis_wind")
# A file does not say what its numbers mean, so these settings must.
MEANINGS = {"land_cover": "land_cover_legend", "irradiation": "irradiation_unit"}
_CREDITS = {
    "dem": "Copernicus DEM GLO-90",
    "land_cover": "ESA WorldCover 2021",
    "wind_atlas": "Global Wind Atlas",
    "irradiation": "NASA POWER (satellite irradiation)",
}
# A region's downloads are joined in this folder, each in a raster named for its service.
JOINED_FOLDER = "fetched-covariates"

Legend = Literal["worldcover", "igbp", "corine", "roughness-length-m"]
IrradiationUnit = Literal["kwh_m2_day", "mj_m2_day", "w_m2"]


def raster_name(path: Path | str) -> str:
    """What to call a raster in a message: a download by its source, and a file by its path.

    >>> raster_name("work/fetched-covariates/worldcover.tif"), raster_name("mine/worldcover.tif")
    ('ESA WorldCover 2021', 'mine/worldcover.tif')
    """
    file = Path(path)
    credits = {service: _CREDITS[key] for key, service in SERVICES.items()}
    return credits.get(file.stem, str(path)) if file.parent.name == JOINED_FOLDER else str(path)


class CovariateSettings(Settings):
    """Your own rasters, or downloads. Where they have no value, the bundled grids serve."""

    dem: str | None = setting(
        None, "A raster of elevation in metres, or `copernicus`. Default: pvlib's 9 km grid."
    )
    land_cover: str | None = setting(
        None, "A raster of land cover, or `worldcover`. Default: MODIS at 5 km."
    )
    land_cover_legend: Legend | None = setting(
        None, "What the values of your `land_cover` file mean: classes, or roughness lengths."
    )
    reanalysis_wind: str | None = setting(
        None,
        "A raster of long-term wind speed near the ground, in m/s, with one band for the year or "
        "twelve for the months. Default: GLDAS at 25 km.",
    )
    wind_atlas: str | None = setting(
        None,
        "A raster of long-term wind speed near 100 m, in m/s, with one band for the year or "
        "twelve for the months, or `global-wind-atlas`.",
    )
    irradiation: str | None = setting(
        None,
        "A raster of long-term irradiation on level ground, with one band for the year or twelve "
        "for the months, or `nasa-power`. Default: ERA5 and GLDAS, with the seasons of MERRA-2.",
    )
    irradiation_unit: IrradiationUnit | None = setting(None, "The unit of your `irradiation` file.")

    @field_validator(*_RASTERS)
    @classmethod
    def _is_a_raster_or_a_service(cls, name: str | None, info: ValidationInfo) -> str | None:
        service = SERVICES.get(info.field_name or "")
        if name is None or name == service:
            return name
        try:
            path = existing_file(name, info)
        except ValueError as error:
            if service and not Path(name).suffix:
                raise ValueError(f"{error} For the download, write `{service}`.") from None
            raise
        if is_thorough(info):
            input_checks(info).raster(path)
        return path

    @model_validator(mode="after")
    def _says_what_files_mean(self) -> Self:
        for key, meaning in MEANINGS.items():
            is_file = getattr(self, key) not in (None, SERVICES[key])
            if is_file and not getattr(self, meaning):
                raise ValueError(f"a file does not say what its values mean. Set `{meaning}`.")
            if getattr(self, meaning) and not is_file:
                raise ValueError(f"`{meaning}` describes a file under `{key}`. Remove it.")
        return self

    def downloads(self) -> list[str]:
        """The settings that ask for a download."""
        return [key for key, service in SERVICES.items() if getattr(self, key) == service]

    def credits(self) -> list[str]:
        return [_CREDITS[key] for key in self.downloads()]

    def files(self) -> list[Path]:
        names = (getattr(self, key) for key in _RASTERS if key not in self.downloads())
        return [path for name in names if name for path in with_sidecars(name)]

"""Settings of the interpolation and its validation."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, ValidationInfo, field_validator, model_validator

from exergymap.config.base import ExistingFile, Settings, is_thorough, setting
from exergymap.config.drift import COVARIATES
from exergymap.config.input_checks import input_checks
from exergymap.errors import suggestion
from exergymap.variables import LEVELISED_COSTS, VARIABLES

STEPWISE_DRIFT = ("water", "elevation", "latitude")

ModelName = Literal["spherical", "exponential", "gaussian", "matern"]


def _form(value: Any) -> str:
    return "<name>" if isinstance(value, str) else "<other>"


class Anisotropy(Settings):
    """A fixed direction in which values vary least."""

    angle_deg: float = setting(..., "Direction of the longest range, clockwise from north.")
    ratio: float = setting(..., "The variogram's shortest range over its longest.", gt=0, le=1)


class FixedVariogram(Settings):
    """A variogram in gstat's conventions, in the variable's own units, for every period."""

    model: ModelName = setting(..., "The shape of the variogram.")
    nugget: float = setting(0.0, "Variance at zero distance.", ge=0)
    partial_sill: float = setting(..., "Variance that is spatially correlated.", ge=0)
    range_km: float = setting(..., "The model's range parameter.", gt=0)


class KrigingSettings(Settings):
    model: Literal[ModelName, "auto"] = setting(
        "matern", "The shape of the fitted variogram. `auto` takes the best fit of the four."
    )
    smoothness: Annotated[
        Annotated[Literal["auto"], Tag("<name>")]
        | Annotated[float, Field(ge=0.2, le=10), Tag("<other>")],
        Discriminator(lambda value: "<name>" if value == "auto" else "<other>"),
    ] = setting("auto", "κ of the Matérn model. `auto` takes the likeliest of 0.5, 1.5 and 2.5.")
    fit: Literal["reml", "wls"] = setting(
        "reml",
        "How the variogram is fitted: by restricted likelihood, or by weighted least squares.",
    )
    anisotropy: Annotated[
        Annotated[Literal["none", "fit"], Tag("<name>")] | Annotated[Anisotropy, Tag("<other>")],
        Discriminator(_form),
    ] = setting(
        "none",
        "Whether the range depends on direction: `none`, a fixed angle and ratio, or `fit`, which "
        "keeps it only where the data demand it.",
    )
    variograms: dict[str, FixedVariogram] = setting(
        {}, "A fixed variogram for each variable named here, in place of a fitted one."
    )
    drift: Annotated[
        Annotated[Literal["auto", "stepwise", "none"], Tag("<name>")]
        | Annotated[list[str], Tag("<other>")],
        Discriminator(_form),
    ] = setting(
        "auto",
        "`auto` uses every covariate, with shrunken coefficients. `stepwise` picks from `water`, "
        "`elevation`, `latitude` and your rasters. A list of covariates is used as it is.",
    )
    drift_rasters: dict[str, ExistingFile] = setting(
        {}, "Your own covariates, by name. Each is a raster with one band, or one for each month."
    )
    dem: ExistingFile | None = setting(
        None,
        "A raster of elevation in metres. It is another way to give a file as `covariates.dem`.",
    )
    layers: Literal["auto", "derived", "kriged"] = setting(
        "auto",
        "`derived` takes each cell's wind through the profile and the power curve, and the sun "
        "as a ratio to its climatology. `kriged` interpolates the stations' results as they are. "
        "`auto` derives each layer, unless kriging it validates clearly better.",
    )
    water_radius_km: float = setting(100.0, "Reach of the `water` drift.", ge=5, le=500)
    log_transform: bool = setting(True, "Krige the logarithm of wind speed and power density.")
    neighbours: int | None = setting(
        None, "Size of a moving neighbourhood. Default: all stations up to 1,000, then 160.", ge=16
    )
    validation: Literal["leave-one-out", "blocks"] = setting(
        "leave-one-out",
        "How stations are hidden to score a map: one at a time, or in `blocks` of a compact fifth.",
    )
    engine: Literal["builtin", "pykrige"] = setting(
        "builtin", "The code that solves the kriging systems."
    )

    @field_validator("variograms")
    @classmethod
    def _are_for_kriged_variables(cls, variograms: dict[str, Any]) -> dict[str, Any]:
        for name in variograms:
            if name not in VARIABLES:
                raise ValueError(f"{name!r} is not a variable.{suggestion(name, VARIABLES)}")
            if name.endswith("exergy_efficiency"):
                raise ValueError(
                    f"{name} follows from the energy efficiency and the relative difference. "
                    "Fix their variograms instead."
                )
            if name in ("wind_net_capacity_factor", *LEVELISED_COSTS.values()):
                raise ValueError(f"{name} follows from the output. Fix that variogram instead.")
        return variograms

    @field_validator("dem", "drift_rasters")
    @classmethod
    def _are_rasters(cls, files: Any, info: ValidationInfo) -> Any:
        if isinstance(files, dict) and (taken := set(files) & set(STEPWISE_DRIFT)):
            raise ValueError(
                f"{taken.pop()!r} is built in. Rename the raster; a DEM goes in `dem`."
            )
        if files and is_thorough(info):
            for path in files.values() if isinstance(files, dict) else [files]:
                input_checks(info).raster(path)
        return files

    @model_validator(mode="after")
    def _agree(self) -> Self:
        known = [*COVARIATES, *self.drift_rasters]
        for name in self.drift_names():
            if name not in known:
                hint = suggestion(name, known) or " Add it to `drift_rasters`."
                raise ValueError(f"there is no drift {name!r}.{hint}")
        if self.fit == "wls" and self.anisotropy == "fit":
            raise ValueError("only `fit: reml` can fit anisotropy. Give its angle and ratio.")
        return self

    def drift_names(self) -> list[str]:
        """The covariates that the settings themselves name, or from which `stepwise` picks."""
        if isinstance(self.drift, list):
            return list(dict.fromkeys(self.drift))
        if self.drift == "stepwise":
            return [*STEPWISE_DRIFT, *self.drift_rasters]
        return list(self.drift_rasters) if self.drift == "auto" else []

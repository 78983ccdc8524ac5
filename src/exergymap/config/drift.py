"""The built-in covariates: what the bundled grids, or those under `covariates`, say of a place."""

from typing import Literal, NamedTuple

Field = Literal["wind", "air", "sun"]


class Covariate(NamedTuple):
    """`module` is in `terrain.covariates`, and has a function of the covariate's name.

    `guides` are the fields for which `drift: auto` uses it. What guides the air's temperature
    guides the sun's layers too.
    """

    module: str
    guides: tuple[Field, ...] = ()


COVARIATES = {
    "reanalysis_wind": Covariate("climatology", ("wind",)),
    "wind_aloft": Covariate("climatology", ("wind",)),
    "wind_atlas": Covariate("climatology"),  # guides the wind once the user gives its raster
    "irradiation": Covariate("climatology", ("sun",)),
    "water": Covariate("surface"),
    "water_3km": Covariate("surface", ("wind",)),
    "water_12km": Covariate("surface", ("wind", "air")),
    "water_40km": Covariate("surface", ("wind", "air")),
    "roughness_3km": Covariate("surface", ("wind",)),
    "roughness_12km": Covariate("surface", ("wind",)),
    "roughness_40km": Covariate("surface", ("wind",)),
    "built_up": Covariate("surface", ("wind",)),
    "cropland": Covariate("surface", ("wind",)),
    "bare_ground": Covariate("surface", ("wind",)),
    "greenness": Covariate("surface", ("wind",)),
    "ruggedness": Covariate("topography", ("wind",)),
    "elevation": Covariate("topography", ("wind", "air")),
    "latitude": Covariate("topography", ("air",)),
    "relief": Covariate("topography", ("wind",)),
    "prominence": Covariate("topography", ("wind",)),
}


def covariates_guiding(field: Field) -> tuple[str, ...]:
    """The names of those that `drift: auto` uses for this field."""
    return tuple(name for name, covariate in COVARIATES.items() if field in covariate.guides)

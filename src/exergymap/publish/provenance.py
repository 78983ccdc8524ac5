"""The words that say how a layer was made, shared by rasters, maps and the report."""

import math

from exergymap import SOFTWARE
from exergymap.regions.layers import Layer, LayerSet
from exergymap.regions.records import Description, Scores
from exergymap.terrain import towns
from exergymap.variables import (
    LEVELISED_COSTS,
    OUTPUTS,
    TECHNOLOGIES,
    VARIABLES,
    Variable,
    efficiency_names,
)

_NO_BREAK = "\u00a0"
_MOST_TERMS_NAMED = 4
_BUNDLED_CREDITS = (
    "Default grids: NASA (MODIS, GLDAS, MERRA-2), Copernicus (ERA5). Base map: Natural Earth."
)
UNDEFINED_NOTE = "In light grey areas there is no output, and the ratio is undefined."
_EXERGY = {name for technology in TECHNOLOGIES for name in efficiency_names(technology)[1:]}
_COSTS = set(LEVELISED_COSTS.values())
_NET = {output.net for output in OUTPUTS.values()} | _COSTS
SCORES_SCOPE = {
    "wind": "Wind scores test the interpolation, not the profile or the turbine: the stations' "
    "wind is carried from the anemometer to the hub by the map's own profile. They include each "
    "anemometer's shelter, so their RMSE and interval can exceed the map's.",
    "pv": "PV scores test the interpolation, not the PV model, which gives the stations' values.",
    "site": "A site's scores test the interpolation, not the site's model, which gives the "
    "stations' values.",
}
EXERGY_MEANINGS = {
    "wind-chill": "ψ = W/(K + X_t); wind chill is an index of felt cold, not a thermodynamic "
    "temperature, and is extrapolated above 10 °C",
    "wind-chill-pressure": "ψ = W/(K + X_t + X_p), which counts kinetic energy twice; wind chill "
    "is an index of felt cold, not a thermodynamic temperature, and is extrapolated above 10 °C",
    "kinetic": "ψ = W/K, the strict second-law value",
    "net-of-heat": "electrical exergy less that of the rejected heat, over the sunlight's",
    "electrical": "electrical power over the sunlight's exergy, the strict second-law value",
}


def exergy_words(description: Description) -> str:
    definition = description.exergy_definition
    return f"{definition} ({EXERGY_MEANINGS[definition.partition(',')[0]]})"


def kriging_words(scores: Scores) -> str:
    if scores.kriging.model == "derived":
        return "from the kriged η and relative difference"
    if scores.kriging.model == "climatology":
        return f"the climatology of {scores.kriging.drift}, as too few stations measure irradiation"
    kriged = scores.kriging.kriged
    if scores.kriging.transform == "log":
        kriged = f"the logarithm of {kriged}" if kriged else "the logarithm"
    of = f" of {kriged}" if kriged else ""
    model = "Matérn" if scores.kriging.model == "matern" else scores.kriging.model
    if scores.kriging.drift == "none":
        return f"ordinary kriging{of}, {model} model"
    terms = scores.kriging.drift.split(" + ")
    drift = scores.kriging.drift if len(terms) <= _MOST_TERMS_NAMED else f"{len(terms)} covariates"
    return f"kriging{of} with drift on {drift}, {model} model"


def net_terms(description: Description, variable: str | None) -> dict[str, str]:
    """The `losses`, `costs` and `currency`, as far as they bear on a variable. None is any."""
    keys = []
    if variable is None or variable in _NET:
        keys += ["losses"]
    if variable is None or variable in _COSTS:
        keys += ["costs", "currency"]
    return {key: text for key in keys if (text := getattr(description, key))}


def net_words(description: Description, variable: str | None) -> list[str]:
    """The phrases of `net_terms`."""
    return [text for key, text in net_terms(description, variable).items() if key != "currency"]


def undefined_note(variable: str) -> str:
    if variable in _COSTS:
        # Here, since importing the kriging would slow every job that publishes.
        from exergymap.regions.dependent_layers import LEAST_CAPACITY_FACTOR

        return f"Light grey: a capacity factor under {100 * LEAST_CAPACITY_FACTOR:g} %, so no cost."
    return UNDEFINED_NOTE


def error_scope(layers: LayerSet, variable: str) -> str:
    """What a variable's standard error covers, going by the parts that its cells record."""
    records = layers.by_variable()[variable]
    if layers.subject == "wind":
        sample = layers.cells(records[0], slice(10_000))
        if sample["shared_fraction"].any():
            return "The standard error is that of the interpolation and the profile."
    elif any(record.scores.kriging.model == "climatology" for record in records):
        return "Where the map is a climatology, its standard error is assumed, not measured here."
    return "The standard error is that of the interpolation alone."


def caption(description: Description, credits: str, variable: str | None = None) -> list[str]:
    """Paragraphs on how a variable's maps were made. Without a `variable`, on the gross ones."""
    phrases = [description.equipment, description.setup]
    if description.method:  # there is none if no station has a result
        phrases.append(f"Method: {description.method}")
    if variable:
        phrases += net_words(description, variable)
    paragraphs = [f"{'. '.join(phrases)}."]
    if description.exergy_definition and (variable is None or variable in _EXERGY):
        paragraphs.append(f"Exergy: {exergy_words(description)}.")
    named = f" Towns: {towns.CREDIT}." if variable else ""
    software = SOFTWARE.replace(" ", _NO_BREAK)
    return [
        *paragraphs,
        f"Source: {credits}. {_BUNDLED_CREDITS}{named} Made with {software}.",
    ]


def shown(variable: str, value: float, description: Description | None = None) -> str:
    """An error in a variable's picture units, to two figures.

    >>> shown("pv_energy_efficiency", 0.00123), shown("wind_power_density", 123.4)
    ('0.12 points', '123 W/m²')
    >>> shown("pv_lcoe", 4.26, Description("", "", currency="€"))
    '4.3 €/MWh'
    """
    about = description.variable(variable) if description else VARIABLES[variable]
    number = value * about.shown_factor
    text = f"{number:.0f}" if abs(number) >= 9.95 else f"{number:#.2g}"
    return f"{text} {difference_units(about)}".removesuffix(" no unit")


def difference_units(variable: Variable) -> str:
    """Those of an error or an interval, in pictures."""
    return "points" if variable.shown_units == "%" else variable.shown_units


def method_tags(layers: LayerSet, variable: str | None = None) -> dict[str, str]:
    """Those of all the layers; with a `variable`, also what bears on it alone."""
    description = layers.description
    keys = ("method", "equipment", "setup", "exergy_definition")
    tags = {key: text for key in keys if (text := getattr(description, key))}
    if variable is None:
        return tags
    return tags | net_terms(description, variable) | {"uncertainty": error_scope(layers, variable)}


def layer_tags(layer: Layer, layers: LayerSet, credits: str) -> dict[str, str]:
    scores = layer.record.scores
    figures = {name: getattr(scores, name) for name in ("rmse", "skill", "coverage_90")}
    return {
        "variable": layer.variable.name,
        "long_name": layer.variable.title,
        "period": layer.period,
        "units": layer.variable.units,
        **method_tags(layers, layer.variable.name),
        "interpolation": kriging_words(scores),
        "stations": str(scores.stations),
        "validation": ", ".join(filter(None, (scores.verdict, scores.caveat))),
        **{name: f"{value:.4g}" for name, value in figures.items() if not math.isnan(value)},
        "source": credits,
        "software": SOFTWARE,
    }

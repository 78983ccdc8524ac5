"""How the long-term wind changes with height and with the ground.

The mean speed is the neutral log law plus a term for stable nights, when the air aloft comes
loose from the ground and runs faster. docs/wind.md has the evidence, and
benchmarks/cabauw.py and benchmarks/wind_farms.py repeat the fits that are declared here.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from exergymap.core.arrays import Floats, floats
from exergymap.core.shear import ROUGHNESS_CLASSES

STATION_HEIGHT = 10.0  # m
# Above this the wind is the same over any ground. It is also the highest hub allowed.
TOP_HEIGHT = 300.0  # m
# In lighter mean winds the night term shrinks in proportion, so that a calm stays a calm.
_LIGHT_WIND = 2.0  # m/s


class NightTerm(NamedTuple):
    """What stable nights add to the mean far aloft (m/s), and the height of half of that (m)."""

    speed: float
    half_height: float


class Exposure(NamedTuple):
    """What a developer gains by choosing the site.

    `least_gain` is the gain in the logarithm of the speed at 10 m in rugged country. Where the
    ordinary ground has under `viable_speed` (m/s at 80 m), the ridges make up the shortfall too.
    Both reach half their effect at `half_ruggedness` (m).
    """

    least_gain: float
    viable_speed: float
    half_ruggedness: float


class ProfileErrors(NamedTuple):
    """Standard errors of the logarithm of a mean speed that is taken from 10 to 80 m: on a
    plain, and what the most rugged country adds."""

    flat: float
    rugged: float


# Fitted to the Cabauw tower's even years.
NIGHT = NightTerm(speed=2.0, half_height=77.0)
SPREAD_HEIGHTS = (10, 20, 40, 80, 140, 200)  # m
SPREAD_RATIOS = (1.0, 0.92, 0.83, 0.78, 0.80, 0.83)
# Fitted to 234 wind farms in the USA, but for the ruggedness: a round figure, chosen with them in
# view. They ask for no least gain, since the map already has the stronger wind of high ground.
EXPOSURE = Exposure(least_gain=0.0, viable_speed=6.95, half_ruggedness=25.0)
ERRORS = ProfileErrors(flat=0.058, rugged=0.070)

_FARM_HEIGHT = 80.0  # m
_LOWEST_BLENDING = 60.0  # m; Wieringa (1986)
# The rest are assumed.
_BLENDING_HUBS = 2.5
_MOST_EXPOSURE = 1.6
# Hills of this ruggedness halve the narrowing of the distribution, and add half the rugged error.
_HILLS = 100.0  # m
# Ground with this share of land has the full night effects. The tower has a little more.
_INLAND = 0.8


class Landscape(NamedTuple):
    """The ground round a place. Each field is one figure, or an array for many places.

    Attributes
    ----------
    roughness_length
        m.
    land_share
        From 0 over open water, which has no stable nights, to 1 inland.
    ruggedness
        The standard deviation of the elevation within about 12 km, m.
    """

    roughness_length: ArrayLike
    land_share: ArrayLike = 1.0
    ruggedness: ArrayLike = 0.0

    @classmethod
    def of_roughness(cls, roughness_length: float, ruggedness: ArrayLike = 0.0) -> "Landscape":
        """Uniform ground of a given roughness. The smoothest is taken to be water.

        Parameters
        ----------
        roughness_length, ruggedness
            m.

        Returns
        -------
        Landscape
        """
        ends = np.log([ROUGHNESS_CLASSES["open-water"], ROUGHNESS_CLASSES["smooth"]])
        return cls(roughness_length, np.interp(np.log(roughness_length), ends, [0, 1]), ruggedness)

    def of_place(self, index: int | slice | np.ndarray) -> "Landscape":
        """The landscape of one place, or of some, from the arrays of many.

        Parameters
        ----------
        index
            Selects from the first axis of each field.

        Returns
        -------
        Landscape
        """
        return Landscape(*(floats(field)[index] for field in self))


def _inland(ground: Landscape) -> Floats:
    """How much of the land's daily cycle a place has, from 0 to 1."""
    return np.minimum(floats(ground.land_share) / _INLAND, 1)


def _hilliness(ground: Landscape) -> Floats:
    """From 0 on a plain toward 1 in high mountains."""
    return floats(ground.ruggedness) / (floats(ground.ruggedness) + _HILLS)


def _terms(height: ArrayLike, ground: Landscape, night: NightTerm) -> tuple[Floats, Floats]:
    """The log law's ratio to the speed at 10 m, and what stable nights add in m/s."""
    height, roughness = floats(height), floats(ground.roughness_length)
    neutral = np.log(np.maximum(height / roughness, 1)) / np.log(STATION_HEIGHT / roughness)

    def rise(level: ArrayLike) -> Floats:
        return 1 / (1 + (night.half_height / floats(level)) ** 2)

    added = night.speed * np.maximum(rise(height) - rise(STATION_HEIGHT), 0)
    return neutral, added * _inland(ground)


def speed_at_height(
    speed_10m: ArrayLike, height: ArrayLike, ground: Landscape, night: NightTerm = NIGHT
) -> Floats:
    """The mean speed at a height, from that at 10 m over the same ground.

    Parameters
    ----------
    speed_10m
        The mean over a month or more, m/s.
    height
        Above the ground, m.
    ground
        The landscape.
    night
        The constants of the night term.

    Returns
    -------
    Floats
        m/s; zero below the roughness length.

    Examples
    --------
    >>> round(float(speed_at_height(8, 100, Landscape(0.001, land_share=0))), 6)  # the log law
    10.0
    """
    neutral, added = _terms(height, ground, night)
    speed = floats(speed_10m)
    return speed * neutral + added * np.minimum(speed / _LIGHT_WIND, 1)


def speed_at_10m(speed: ArrayLike, height: ArrayLike, ground: Landscape) -> Floats:
    """The mean speed at 10 m, from that at another height. It inverts `speed_at_height`.

    Parameters
    ----------
    speed
        The mean over a month or more, m/s.
    height
        Where it is measured, m.
    ground
        The landscape.

    Returns
    -------
    Floats
        m/s.
    """
    if np.any(floats(height) <= floats(ground.roughness_length)):
        raise ValueError(
            "the anemometer must stand above the roughness length of "
            f"{np.max(ground.roughness_length):.2g} m"
        )
    neutral, added = _terms(height, ground, NIGHT)
    speed = floats(speed)
    return np.maximum((speed - added) / neutral, speed / (neutral + added / _LIGHT_WIND))


def over_other_ground(
    speed_10m: ArrayLike, ground: Landscape, other: Landscape, hub_height: ArrayLike = TOP_HEIGHT
) -> Floats:
    """The mean speed at 10 m over another ground, under the same wind aloft.

    The two winds meet at Wieringa's blending height of 60 m for a small turbine. A taller one
    feels the ground from farther away, so for it they meet higher.

    Parameters
    ----------
    speed_10m
        The mean over `ground`, m/s.
    ground, other
        The landscapes.
    hub_height
        m.

    Returns
    -------
    Floats
        The mean at 10 m over `other`, m/s.
    """
    blending = np.clip(_BLENDING_HUBS * floats(hub_height), _LOWEST_BLENDING, TOP_HEIGHT)
    return speed_at_10m(speed_at_height(speed_10m, blending, ground), blending, other)


def exposure_factor(
    yearly_speed_10m: ArrayLike, ground: Landscape, exposure: Exposure = EXPOSURE
) -> Floats:
    """The speed at 10 m where a developer would build, over that on the ordinary ground.

    Stations stand in valleys and turbines on ridges, so the gain grows with ruggedness. It is
    largest where the stations are calmest, since their valleys say least about the ridges.

    Parameters
    ----------
    yearly_speed_10m
        The year's mean on the ordinary ground, m/s.
    ground
        The landscape.
    exposure
        The fitted constants.

    Returns
    -------
    Floats
        A factor from 1 on a plain to at most 1.6. More wind at the station never gives less at the
        site.
    """
    viable = speed_at_10m(exposure.viable_speed, _FARM_HEIGHT, ground)
    # A smooth form of max(log(viable / speed), 0), so that maps have no crease.
    shortfall = np.log1p((viable / np.maximum(floats(yearly_speed_10m), 0.1)) ** 20) / 20
    gain = np.minimum(exposure.least_gain + shortfall, np.log(_MOST_EXPOSURE))
    squared = floats(ground.ruggedness) ** 2
    return np.exp(gain * squared / (squared + exposure.half_ruggedness**2))


def spread_ratio(height: ArrayLike, ground: Landscape) -> Floats:
    """The speeds' coefficient of variation at a height (m), over that at 10 m.

    Near the ground days are windy and nights calm. That cycle reverses near 80 m, where the
    wind is steadiest. Water has no such cycle, and hills break it up.

    Parameters
    ----------
    height
        Above the ground, m.
    ground
        The landscape.

    Returns
    -------
    Floats
        A factor, from the Cabauw tower's `SPREAD_RATIOS`.
    """
    on_a_plain = np.interp(np.log(floats(height)), np.log(SPREAD_HEIGHTS), SPREAD_RATIOS)
    return 1 + (on_a_plain - 1) * _inland(ground) * (1 - _hilliness(ground))


def profile_error(
    from_height: ArrayLike,
    to_height: ArrayLike,
    ground: Landscape,
    is_exposed: bool = False,
    errors: ProfileErrors = ERRORS,
) -> Floats:
    """Standard error of the logarithm of a mean speed that is taken to another height.

    Parameters
    ----------
    from_height, to_height
        m.
    ground
        The landscape.
    is_exposed
        Whether the speed is also taken to an exposed site. That is as much in doubt on a low tower
        as on a tall one.
    errors
        The fitted constants.

    Returns
    -------
    Floats
        Without unit; 0.05 is about 5 % of the speed.
    """
    steps = np.log(floats(to_height) / floats(from_height))
    reach = np.abs(steps) / np.log(_FARM_HEIGHT / STATION_HEIGHT)
    rugged_reach = np.maximum(reach, 1) if is_exposed else reach
    return reach * errors.flat + rugged_reach * errors.rugged * _hilliness(ground)


def shelter_share(height: float) -> float:
    """How much of an anemometer's own shelter, by trees or buildings, reaches a height.

    Parameters
    ----------
    height
        Above the ground, m.

    Returns
    -------
    float
        From 1 at 10 m to 0 at 80 m.

    Examples
    --------
    >>> shelter_share(10), shelter_share(80)
    (1.0, 0.0)
    """
    return float(np.interp(np.log(height), np.log([STATION_HEIGHT, _FARM_HEIGHT]), [1, 0]))

"""Density of moist air, and the standard atmosphere."""

import numpy as np
from numpy.typing import ArrayLike

from exergymap.core.arrays import Floats, floats

ZERO_CELSIUS = 273.15  # K
STANDARD_DENSITY = 1.225  # kg/m³, at which power curves are stated
GAS_CONSTANT = 287.05  # J/(kg K), dry air
HEAT_CAPACITY = 1005.0  # J/(kg K), dry air at constant pressure


def standard_temperature(elevation: ArrayLike) -> Floats:
    """Temperature (K) of the International Standard Atmosphere at an elevation (m)."""
    return 288.15 - 0.0065 * floats(elevation)


def standard_pressure(elevation: ArrayLike) -> Floats:
    """Pressure (Pa) of the International Standard Atmosphere at an elevation (m).

    >>> round(float(standard_pressure(1000)))
    89875
    """
    return 101_325.0 * (standard_temperature(elevation) / 288.15) ** 5.25588


def saturation_vapour_pressure(temperature: ArrayLike) -> Floats:
    """Vapour pressure (Pa) over liquid water at a temperature (K), by CIPM-81/91."""
    kelvin = floats(temperature)
    return np.exp(
        1.2378847e-5 * kelvin**2 - 1.9121316e-2 * kelvin + 33.93711047 - 6.3431645e3 / kelvin
    )


def moist_air_density(
    temperature: ArrayLike, pressure: ArrayLike, relative_humidity: ArrayLike = 0.0
) -> Floats:
    """Density (kg/m³) by CIPM-81/91 (Davis 1992), from K, Pa and humidity as a fraction.

    >>> round(float(moist_air_density(293.15, 101_325, 0.5)), 4)
    1.1992
    """
    kelvin, pascal = floats(temperature), floats(pressure)
    celsius = kelvin - ZERO_CELSIUS
    enhancement = 1.00062 + 3.14e-8 * pascal + 5.6e-7 * celsius**2
    vapour = floats(relative_humidity) * enhancement * saturation_vapour_pressure(kelvin) / pascal
    second_virial = (
        1.58123e-6
        - 2.9331e-8 * celsius
        + 1.1043e-10 * celsius**2
        + (5.707e-6 - 2.051e-8 * celsius) * vapour
        + (1.9898e-4 - 2.376e-6 * celsius) * vapour**2
    )
    third_virial = 1.83e-11 - 0.765e-8 * vapour**2
    compressibility = 1 - pascal / kelvin * second_virial + (pascal / kelvin) ** 2 * third_virial
    return 3.48349e-3 * pascal / (compressibility * kelvin) * (1 - 0.3780 * vapour)

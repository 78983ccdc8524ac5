import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from exergymap.core.turbine import BETZ_LIMIT, REFERENCE_TURBINE, Turbine
from exergymap.core.weibull import HybridWeibull
from exergymap.core.wind import expected_flows, rotor_flows, turbine_flows, wind_chill


@pytest.mark.parametrize(
    ("speed", "kelvin", "kilowatts", "eta", "chill", "chill_pressure"),
    [
        (8, 263.15, 40, 0.4578, 0.2376, 0.2024),
        (8, 293.15, 36, 0.4589, 0.4567, 0.3423),
        (6, 278.15, 15, 0.4301, 0.3168, 0.2575),
    ],
)
def test_check_values_of_the_method(speed, kelvin, kilowatts, eta, chill, chill_pressure):
    flows = rotor_flows(
        speed, kilowatts * 1e3, np.pi * 81, 101_325 / (287.05 * kelvin), kelvin, 101_325
    )
    assert flows.energy_efficiency() == pytest.approx(eta, abs=5e-5)
    assert flows.exergy_efficiency("kinetic") == pytest.approx(eta, abs=5e-5)
    assert flows.exergy_efficiency("wind-chill") == pytest.approx(chill, abs=5e-5)
    assert flows.exergy_efficiency("wind-chill-pressure") == pytest.approx(chill_pressure, abs=5e-5)


@pytest.mark.parametrize(("celsius", "km_h"), [(0, 10), (-10, 25), (-35, 60)])
def test_wind_chill_matches_the_metric_form_of_the_index(celsius, km_h):
    expected = 13.12 + 0.6215 * celsius - 11.37 * km_h**0.16 + 0.3965 * celsius * km_h**0.16
    assert wind_chill(celsius + 273.15, km_h / 3.6) - 273.15 == pytest.approx(expected, abs=0.06)


@given(st.floats(0, 40), st.floats(210, 325), st.floats(5e4, 1.08e5))
def test_efficiencies_keep_their_order_below_betz(speed, kelvin, pascal):
    flows = turbine_flows(REFERENCE_TURBINE, speed, pascal / (287.05 * kelvin), kelvin, pascal)
    order = [
        flows.exergy_efficiency(name) for name in ("wind-chill-pressure", "wind-chill", "kinetic")
    ]
    assert 0 <= order[0] <= order[1] <= order[2] == flows.energy_efficiency() <= BETZ_LIMIT


def test_power_is_zero_outside_the_curve_and_nan_for_a_gap():
    power = REFERENCE_TURBINE.power([0, 3.7, 20.3, 20.4, np.nan])
    np.testing.assert_array_equal(power, [0, 0, 97e3, 0, np.nan])
    assert REFERENCE_TURBINE.power(10, density=1.225 * 0.8**3) == pytest.approx(36.5e3)


@pytest.mark.parametrize(("mean", "shape", "calm"), [(2.0, 1.3, 0.2), (6, 2, 0), (13, 3.5, 0.05)])
def test_weibull_integral_agrees_with_adaptive_quadrature(mean, shape, calm):
    distribution = HybridWeibull.from_mean(mean, shape, calm)
    law, state = stats.weibull_min(shape, scale=float(distribution.scale)), (1.3, 265.0, 99e3)
    corners = np.array(REFERENCE_TURBINE.speeds) * (1.225 / 1.3) ** (1 / 3)
    assert (1 - calm) * law.mean() == pytest.approx(mean)
    for part, found in enumerate(expected_flows(REFERENCE_TURBINE, distribution, *state)):
        expected = integrate.quad(
            lambda v, part=part: turbine_flows(REFERENCE_TURBINE, v, *state)[part] * law.pdf(v),
            0,
            80,
            points=corners,
        )[0]
        assert found == pytest.approx((1 - calm) * expected, rel=1e-5)


def test_a_dead_calm_gives_zeros():
    flows = expected_flows(REFERENCE_TURBINE, HybridWeibull.from_mean(0.0), 1.2, 280.0, 1e5)
    assert (flows.electrical, flows.energy_efficiency()) == (0, 0)


@given(st.floats(0.9, 6), st.floats(1, 15), st.integers(0, 200))
def test_hybrid_fit_agrees_with_scipy(shape, scale, calms):
    speeds = scale * np.random.default_rng(1).weibull(shape, 400)
    fit = HybridWeibull.fit([*speeds, *[0] * calms, np.nan])
    expected_shape, _, expected_scale = stats.weibull_min.fit(speeds, floc=0)
    assert (fit.shape, fit.scale) == pytest.approx((expected_shape, expected_scale), rel=1e-3)
    assert fit.calm_fraction == pytest.approx(calms / (400 + calms))


@pytest.mark.parametrize(
    ("speeds", "kilowatts", "diameter", "complaint"),
    [
        ((3, 12, 25), (0, 10, 10), 2, "Betz"),
        ((0, 12, 25), (0, 10, 10), 8, "Betz"),  # sound at its points, but not between them
        ((3, 12, 25), (0, 0.01, 0.01), 8, "rating"),
        ((3, 12, 12), (0, 10, 10), 8, "must rise"),
        ((3, 12), (0, 10, 10), 8, "each a speed and a power"),
    ],
)
def test_impossible_curves_are_refused(speeds, kilowatts, diameter, complaint):
    with pytest.raises(ValueError, match=complaint):
        Turbine("bad", 10e3, diameter, speeds, tuple(1e3 * p for p in kilowatts))

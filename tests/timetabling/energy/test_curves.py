import numpy as np
import pytest

from atmo.formats.energy_profile import load_profile
from atmo.timetabling.energy.cleaning import Density
from atmo.timetabling.energy.coverage import Shortfall, Subject
from atmo.timetabling.energy.learning import Measurement, fit_runs
from atmo.timetabling.energy.physics import (
    GRAVITY,
    ROTATING_MASS,
    Course,
    Stock,
    course_over,
    drive,
    trade_off,
)
from atmo.timetabling.model.curves import Shape

SECONDS = np.arange(300, 381)
FRICTIONLESS = Stock(2e5, 1e9, 2e5, 40, (0, 0, 0), braking=1, efficiency=0.8, regeneration=0)


def fitted(truth, seed, count=1500):
    """To runs of 200 or 400 tonnes with 4% noise, of which 8% are wild."""
    random = np.random.default_rng(seed)
    seconds, mass = random.choice(SECONDS, count), random.choice([200, 400], count)
    energy = truth(seconds - 300) * mass / 200 * random.normal(1, 0.04, count)
    energy *= np.where(random.random(count) < 0.08, random.choice([0, 3], count), 1)
    seconds[:10] = random.integers(600, 3000, 10)  # stood at a signal
    runs = [Measurement(Subject("AB", "emu"), *row) for row in zip(seconds, energy, mass, strict=True)]
    return fit_runs(runs, 200, Density())


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("truth", [lambda x: 100 - 0.7 * x + 0.004 * x**2, lambda x: 60 - 0.2 * x])
def test_known_curves_are_recovered_from_noise_and_outliers(truth, seed):
    fit = fitted(truth, seed)
    assert list(map(Shape.of(fit.curve).at, SECONDS)) == pytest.approx(truth(SECONDS - 300), rel=0.02)
    assert fit.curve.valid == pytest.approx((300, 380), abs=3)
    assert fit.dropped >= 10


@pytest.mark.parametrize(
    "truth",
    [
        lambda x: 50 + x,
        lambda x: 50 + (x - 30) ** 2 / 50,
        lambda x: 200 - x**2 / 50,
        lambda x: 9 + np.sin(x / 9),
    ],
)
def test_no_data_gives_a_rising_or_concave_curve(truth):
    steps = np.diff(list(map(Shape.of(fitted(truth, 1).curve).at, range(200, 500))))
    assert (steps <= 1e-9).all()
    assert (np.diff(steps) >= -1e-9).all()


def test_too_few_runs_are_reported():
    runs = [Measurement(Subject("AB", "emu"), 300 + at, 50 - at) for at in range(4)]
    assert isinstance(fit := fit_runs(runs, None, Density()), Shortfall)
    assert "too little data" in fit.cause


def test_tangents_lie_below_the_curve_and_touch_it():
    shape = Shape(300, 80, 100, 0.7, 0.004)
    gaps = np.array(
        [shape.at(time) - max(line.at(time) for line in shape.tangents(300, 380)) for time in SECONDS]
    )
    assert (gaps.min(), gaps.max()) == pytest.approx((0, 0.004 * 10**2), abs=1e-9)


@pytest.mark.parametrize("gradient", [0, 0.005])
def test_the_physical_model_agrees_with_school_physics(gradient):
    course = Course(10, np.full(500, gradient), np.full(500, np.inf))
    (seconds,), (kwh,) = drive(FRICTIONLESS, course, (True, True), np.array([20.0]), np.zeros(1))
    gaining = (1 - GRAVITY * gradient) / ROTATING_MASS
    work = 2e5 * (ROTATING_MASS * 20**2 / 2 + GRAVITY * gradient * (5000 - 200))  # it brakes for 200 m
    assert (seconds, kwh) == pytest.approx((5000 / 20 + 10 / gaining + 10, work / 0.8 / 3.6e6), rel=0.002)


@pytest.mark.parametrize(
    "name", ["00_reference", "CH_Fribourg_Bern", "CH_StGallen_Wil", "SE_Vasteras_Kolback"]
)
def test_real_profiles_give_falling_curves(public_data, name):
    profile = load_profile(public_data(f"tracks/{name}.json"), None).along
    stock = FRICTIONLESS._replace(power=3.3e6, resistance=(2600, 65, 6.5))
    course = course_over(profile, *profile.positions[[0, -1]])
    seconds, kwh = trade_off(stock, course, (True, True), profile.positions[-1] / 20)
    assert len(seconds) > 5
    assert (np.diff(kwh) < 0).all()
    assert 1 < kwh[0] / (profile.positions[-1] / 1000) < 15  # kWh a km

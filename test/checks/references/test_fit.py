"""The line through the turns, and the figures that the motion does and does not determine."""

import math

import numpy as np
import pytest

from drives import EXACT, follow, slalom, timeline
from quat_euler_node.checks.references.fit import (
    Line,
    fit_heading,
    fit_line,
    mean_direction,
    running_median,
)
from quat_euler_node.checks.references.heading import pairing
from quat_euler_node.checks.series import Series, TimeBase


def fitted(heading, reference):
    both = (timeline(*each).series(TimeBase.STAMPS).column(0) for each in (heading, reference))
    return fit_heading(pairing(*both))


def pair_of(heading_turns, reference_turns):
    values = np.cumsum([[0, 0], *zip(heading_turns, reference_turns, strict=True)], axis=0)
    return Series(np.arange(len(values)) * 1.0, values * 1.0, np.zeros(len(values), int))


def line(scale, error_deg=0.0, turned=(90, 90)):
    return Line(math.atan(scale), math.radians(error_deg), 0, turned)


def test_the_line_leaves_out_a_steady_rate():
    turns = np.array([10, 10, -10, -10] * 2)
    found = fit_line(pair_of(3 * turns + 7, turns - 2))
    assert (found.scale, found.error, found.misfit) == pytest.approx((3, 0, 0), abs=1e-9)
    assert found.turned_deg == pytest.approx((60, 20))


def test_the_error_of_the_line():
    along, across = np.array([10, 10, -10, -10] * 2), np.array([1, -1, 1, -1] * 2)
    found = fit_line(pair_of(along + across, along - across))
    assert (found.scale, found.misfit) == pytest.approx((1, 0.01))
    assert found.error == pytest.approx(0.01 + 3 * 0.1 / math.sqrt(8) / (1 - 1 / 8))


@pytest.mark.parametrize('turns', [[50, -50] * 3 + [50], [0] * 20, [30] * 20])
def test_too_few_or_steady_turns_give_no_line(turns):
    found = fit_line(pair_of(turns, turns))
    assert not found.is_known and found.size_range == (0, pytest.approx(1.6e16, rel=0.1))


def test_turns_in_a_gap_or_of_unknown_size_are_left_out():
    pair = pair_of([50, -50] * 5 + [900, 0, 0], [25, -25] * 5 + [0, 0, 0])
    pair.segments[11:] = 1
    pair.values[12] = np.nan
    assert fit_line(pair).scale == pytest.approx(2)


@pytest.mark.parametrize(('found', 'is_known', 'is_opposite', 'has_wrong_size'), [
    (line(1, 6.9), True, False, False), (line(1, 7.1), False, False, False),
    (line(1, 0, (45, 0)), True, False, False), (line(1, 0, (0, 45)), True, False, False),
    (line(1, 0, (44, 44)), False, False, False),
    (line(1.09), True, False, False), (line(1.11), True, False, True),
    (line(0.91), True, False, False), (line(0.89), True, False, True),
    (line(1.2, 3), True, False, False), (line(0.8, 4), True, False, False),
    (line(0.2, 10), True, False, True), (line(-1, 30), True, True, False),
    (line(-0.06), True, True, True), (line(-0.04), True, False, True),
    (line(-19), True, True, True), (line(-21), True, False, True),
    (line(-1, 50), False, False, False)])
def test_what_a_line_shows(found, is_known, is_opposite, has_wrong_size):
    assert (found.is_known, found.is_opposite) == (is_known, is_opposite)
    assert found.has_wrong_size == has_wrong_size


@pytest.mark.parametrize(('scale', 'drift', 'lag'), [
    (1, 0, 0), (1.5, 30, 0.37), (-0.7, -100, -1.9), (0.95, 8, 1.9)])
@pytest.mark.parametrize('rates', [(20, 2), (2, 20)])
def test_the_figures_are_fitted_together(scale, drift, lag, rates):
    drive = slalom()
    found = fitted(
        drive.heading(rates[0], scale, 40, lag, drift, **EXACT), drive.heading(rates[1], **EXACT))
    assert found.line.scale == pytest.approx(scale, abs=0.002)
    assert found.drift_deg_per_min == pytest.approx(drift, abs=0.2)
    assert found.lag_s == pytest.approx(lag, abs=0.004) and found.scatter_deg < 0.2
    assert found.slide.degrees == pytest.approx(drift / max(1, abs(scale)), rel=0.08, abs=0.5)


def test_two_slow_topics_give_the_true_scale():
    drive = slalom(240)
    found = fitted(drive.heading(1, lag=0.5, **EXACT), drive.heading(0.9, **EXACT))
    assert found.line.scale == pytest.approx(1, abs=0.015) and found.pair.period > 4


def test_the_scatter_is_what_the_fit_leaves():
    drive = slalom(240)
    found = fitted(drive.heading(drift=20, noise=0, wander=0), drive.heading(noise=2, wander=0))
    assert found.scatter_deg == pytest.approx(2, rel=0.15)


def test_a_drift_goes_on_in_a_gap_and_is_measured_outside_it():
    drive = slalom(120)
    times, values = drive.heading(drift=30, **EXACT)
    is_kept = np.abs(times - times.mean()) > 20
    found = fitted((times[is_kept], values[is_kept]), drive.heading(**EXACT))
    assert found.drift_deg_per_min == pytest.approx(30, abs=0.2) and found.scatter_deg < 0.2


def test_a_regular_slalom_is_not_taken_for_the_opposite_at_another_lag():
    times = 1000 + np.arange(600) / 20
    reference = 40 * np.sin(times * math.tau / 3)
    found = fitted((times, 40 * np.sin((times - 0.12) * math.tau / 3)), (times, reference))
    assert (found.line.scale, found.lag_s) == pytest.approx((1, 0.12), abs=0.01)


def test_at_rest_only_the_drift_is_determined():
    drive = follow([(60, 0, 0)])
    found = fitted(drive.heading(drift=12, wander=0), drive.heading(wander=0))
    assert not found.line.is_known and found.lag_s is None
    assert found.drift_deg_per_min == pytest.approx(12, abs=0.5)


@pytest.mark.parametrize(('rate', 'is_known'), [(4.9, True), (5.1, False)])
def test_in_a_steady_turn_a_scale_could_be_the_drift(rate, is_known):
    times = 1000 + np.arange(600) / 10
    found = fitted((times, rate * times), (times, rate * times))
    assert (found.drift_deg_per_min is not None) == is_known
    assert found.slide.degrees == pytest.approx(0, abs=1e-9)


def test_a_drift_that_is_not_known_takes_no_share_of_a_wrong_scale():
    wheels = np.array([70, 70, 70, 10, 70, 70, 70, 70] * 4)
    pair = pair_of(wheels / 6 * np.array([2, 0, 1, -2, 2, 0, 0, 2] * 4), wheels)
    found = fit_heading(lambda lag: pair)
    assert fit_line(pair).scale == pytest.approx(0.33, abs=0.01)
    assert found.line.scale == pytest.approx(1 / 6, abs=0.01) and found.drift_deg_per_min is None


def test_noise_hides_the_lag():
    drive = follow([(60, 1, 3), (60, 1, -3)])
    found = fitted(drive.heading(lag=0.5, noise=0, wander=1), drive.heading(**EXACT))
    assert found.line.is_known and found.lag_s is None


@pytest.mark.parametrize(('seconds', 'is_fitted'), [(8, False), (9, True)])
def test_eight_turns_are_needed(seconds, is_fitted):
    times = 1000 + np.arange(seconds * 10 - 5) / 10
    assert (fitted((times, times * 0), (times, times * 0)) is not None) == is_fitted


def test_the_helpers():
    assert mean_direction(np.array([170, -150, 550])) == pytest.approx(-170)
    assert running_median(np.array([9, 1, 2, 30, 4, 5, 6])).tolist() == [2, 2, 4, 4, 5, 5, 5]


def test_with_no_turn_at_all_every_direction_is_possible():
    line = fit_line(pair_of([0] * 20, [0] * 20))
    assert line == Line(math.pi / 4, math.pi / 2, 1.0, (0, 0)) and not line.is_known

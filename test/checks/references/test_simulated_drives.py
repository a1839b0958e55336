"""Hundreds of seeded drives: the offset is found within its uncertainty, with no false alarm."""

import numpy as np
import pytest

from drives import against_fixes, against_heading, car, codes, rover
from quat_euler_node.checks.series import wrapped
from quat_euler_node.problems import Code

VEHICLES = pytest.mark.parametrize('vehicle', [car, rover])


@VEHICLES
@pytest.mark.parametrize('first_seed', [0, 125])
def test_500_healthy_runs_give_no_finding(vehicle, first_seed):
    outcomes = []
    for seed in range(first_seed, first_seed + 125):
        drive = vehicle(seed, seconds=120)
        random = drive.random
        heading = drive.heading(
            rate=10, offset=random.uniform(-2, 2), lag=random.uniform(0, 0.3), wander=1.5)
        odometry = drive.heading(
            rate=10, scale=random.uniform(0.95, 1.05), offset=random.uniform(-180, 180),
            drift=random.uniform(-15, 15), wander=2)
        results = against_heading(heading, odometry), against_fixes(heading, drive.fixes(rate=2))
        assert [codes(result) for result in results] == [[], []], seed
        outcomes.append([result.outcome == 'agrees' for result in results])
    assert (np.mean(outcomes, axis=0) >= 0.85).all()


@pytest.mark.parametrize(('vehicle', 'usual_uncertainty'), [(car, 1), (rover, 5)])
def test_the_true_offset_lies_within_the_uncertainty(vehicle, usual_uncertainty):
    errors, uncertainties = [], []
    for seed in range(1000, 1060):
        drive = vehicle(seed)
        offset = drive.random.choice([-1, 1]) * drive.random.uniform(25, 180)
        heading = drive.heading(rate=10, offset=offset, lag=drive.random.uniform(0, 0.3))
        result = against_fixes(heading, drive.fixes(rate=2))
        assert codes(result) == [Code.OFFSET], seed
        errors.append(wrapped(result.findings[0].fix['heading_offset_deg'] - offset))
        uncertainties.append(result.figures.offset_uncertainty_deg)
    assert np.mean(np.abs(errors) <= uncertainties) >= 0.9
    assert np.median(uncertainties) < usual_uncertainty


@VEHICLES
def test_a_heading_that_turns_against_the_course_gets_no_offset(vehicle):
    for seed in range(2000, 2015):
        drive = vehicle(seed)
        heading = drive.heading(rate=10, scale=-1, offset=drive.random.uniform(-180, 180))
        result = against_fixes(heading, drive.fixes(rate=2))
        assert codes(result) == [Code.OPPOSITE] and result.figures.offset_deg is None, seed


@VEHICLES
def test_scale_drift_and_lag_are_fitted_together(vehicle):
    for seed in range(3000, 3030):
        drive = vehicle(seed)
        scale = drive.random.choice([-1, 0.5, 0.85, 1, 1.15, 1.3])
        drift, lag = drive.random.choice([-90, -10, 0, 20, 70]), drive.random.uniform(-1, 1)
        heading = drive.heading(scale=scale, drift=drift, lag=lag)
        result = against_heading(heading, drive.heading(rate=10))
        figures = result.figures
        assert figures.scale == pytest.approx(scale, abs=0.015), seed
        assert figures.drift_deg_per_min == pytest.approx(drift, abs=2), seed
        assert figures.lag_s == pytest.approx(lag, abs=0.04), seed
        expected = {-1: [Code.OPPOSITE], 1: []}.get(scale, [Code.SCALE])
        assert codes(result) == expected + [Code.DRIFT] * int(abs(drift) > 45), seed

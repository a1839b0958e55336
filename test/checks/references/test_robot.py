"""Who is blamed when all the headings of a robot are compared, unasked."""

from dataclasses import replace

import numpy as np
import pytest

from drives import EXACT, car, codes, follow, slalom, timeline
from quat_euler_node.checks.references.combine import as_reference
from quat_euler_node.checks.references.robot import Sensor, cross_check
from quat_euler_node.checks.references.timelines import Heading, Reference, ReferenceKind
from quat_euler_node.checks.report import Report
from quat_euler_node.core.conventions import CONVENTIONS
from quat_euler_node.problems import Code, Problem, State

OWN = {
    'imu': Report(has_gravity=True), 'gimbal': Report(has_gravity=True),
    'drifting': Report([Problem(Code.DRIFT, State.DOUBTFUL, '')])}


def compared(fixes=None, **headings):
    sensors, courses = [], []
    for name, samples in headings.items():
        kept, own = timeline(*samples), OWN.get(name, Report())
        sensors.append(Sensor(
            Heading(name, kept, CONVENTIONS['hab']), as_reference(name, name, kept, own), own))
    if fixes:
        courses.append(Reference('/fix', ReferenceKind.GNSS, timeline(*fixes)))
    return dict(zip(headings, cross_check(sensors, courses), strict=True))


def blamed(fixes=None, **headings):
    found = {
        name: [code.value for each in row for code in codes(each)]
        for name, row in compared(fixes, **headings).items()}
    return {name: kinds for name, kinds in found.items() if kinds}


@pytest.mark.parametrize(('errors', 'expected'), [
    ({'a': {}, 'b': {'offset': 70}, 'odom': {'scale': 1.3}}, {'odom': ['scale']}),
    ({'a': {}, 'b': {}, 'imu': {'scale': -1}}, {'imu': ['opposite']}),
    ({'a': {}, 'b': {}, 'imu': {'drift': 90}}, {'imu': ['drift']}),
    ({'imu': {}, 'odom': {'scale': 1.3}}, {'odom': ['scale']}),
    ({'imu': {}, 'odom': {'drift': 90}}, {'imu': ['drift'], 'odom': ['drift']}),
    ({'a': {}, 'b': {'scale': 1.3}}, {'a': ['scale'], 'b': ['scale']}),
    ({'a': {}, 'drifting': {'drift': 90}}, {}),  # which has that finding already
    ({'a': {}, 'b': {}, 'c': {'scale': 1.3}, 'd': {'scale': 0.7}},
     {'c': ['scale'], 'd': ['scale']}),
    ({'a': {'scale': 0.93}, 'b': {}, 'c': {'scale': 1.08}}, {'a': ['scale'], 'c': ['scale']}),
])
def test_only_those_that_may_be_wrong_get_a_finding(errors, expected):
    drive = slalom()
    assert blamed(**{name: drive.heading(**each) for name, each in errors.items()}) == expected


def test_copies_do_not_outvote_a_witness():
    drive = slalom()
    wrong = drive.heading(scale=1.3)
    found = blamed(imu=drive.heading(), odom=wrong, copy=wrong, second_copy=wrong)
    assert found == {'odom': ['scale'], 'copy': ['scale'], 'second_copy': ['scale']}


def test_a_receiver_decides_between_two_and_its_offset_is_a_hint():
    drive = car(0, 100)
    rows = compared(drive.fixes(), a=drive.heading(offset=40), b=drive.heading(scale=1.3))
    assert [(each.outcome, each.findings) for each in rows['a']] == [
        ('disagrees', []), ('agrees', [])]
    assert 'heading_offset_deg:=39.6' in rows['a'][1].hints[0]
    assert [code for each in rows['b'] for code in codes(each)] == [Code.SCALE]


@pytest.mark.parametrize(('rides', 'pan'), [(0, 0), (0, 60), (1, 30), (1, 60), (1, 120)])
def test_another_body_is_no_finding_also_if_it_rides_on_this_one(rides, pan):
    drive = slalom(120)
    times, yaw = drive.heading()
    gimbal = times, rides * yaw + pan * np.sin(0.23 * (times - times[0]))
    assert blamed(imu=drive.heading(), odom=drive.heading(), gimbal=gimbal) == {}


def test_wheels_that_skid_are_still_the_same_body():
    drive = slalom(120)
    times, yaw = drive.heading(**EXACT)
    skidding = times, 5 * yaw + 300 * np.sin(0.23 * (times - times[0]))
    assert blamed(imu=drive.heading(), odom=skidding) == {'odom': ['scale']}


@pytest.mark.parametrize('turns', [(0, 0), (0, 30), (-2, 0), (2, 10), (8, 0)])
def test_a_vehicle_that_moves_sideways_round_a_circle_is_not_blamed(turns):
    for seed in range(6):
        drive = follow([(120, 3, 3 + seed / 2)], seed)
        seconds = drive.times - drive.times[0]
        drone = replace(drive, yaw=turns[0] * seconds + turns[1] * np.sin(seconds / 9))
        assert blamed(drive.fixes(rate=2), imu=drone.heading(rate=5)) == {}, seed

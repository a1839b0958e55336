"""The monitor in an input, with serialized messages and a fake clock: times, restarts, memory."""

from dataclasses import replace
import pickle

from exact import joined, stepped, turning
from geometry_msgs.msg import QuaternionStamped
from judged import judged_messages
import numpy as np
import pytest
from rclpy.serialization import serialize_message

from inputs import FakeClock, make_input
from motions import FAULTS, UNFIXABLE, simulate
from quat_euler_node.checks.imu.sensors import SensorConfig
from quat_euler_node.checks.imu.tracker import Tracker
from quat_euler_node.checks.imu.windows import Samples
from quat_euler_node.checks.report import Reason
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.problems import Code

SECOND = 10**9
HEALTHY = simulate('hand', 0, seconds=14, rate=20)
INVERSE = FAULTS['inverse'][0](HEALTHY)
STAMPS = (HEALTHY.times * SECOND).astype(int)


def test_a_healthy_run_passes_and_a_fault_is_doubtful_within_ten_seconds():
    healthy, faulty = judged_messages(HEALTHY), judged_messages(INVERSE)
    assert (healthy.result, healthy.doubts) == ('consistent', {})
    assert faulty.settings == faulty.doubts[10][0].fix == {'inverse': True}
    assert judged_messages(INVERSE, inverse=True).result == 'consistent'


def test_one_zero_stamp_before_uptime_stamps_does_not_turn_the_check_off():
    stamps = STAMPS - 990 * SECOND
    stamps[0] = 0
    result = judged_messages(INVERSE, stamps)
    assert result.settings == result.doubts[10][0].fix == {'inverse': True}


def test_zero_stamps_for_a_while_before_uptime_stamps_do_not_either():
    run = joined(HEALTHY, INVERSE, INVERSE)
    stamps = (run.times - 990) * SECOND * (run.times > 1014)
    assert judged_messages(run, stamps).doubts[40][0].fix == {'inverse': True}


def test_the_check_starts_again_when_the_stamps_jump_back():
    run = joined(HEALTHY, INVERSE)
    result = judged_messages(run, np.concatenate([STAMPS, STAMPS - SECOND]))
    assert result.doubts[27][0].fix == {'inverse': True}


@pytest.mark.parametrize('back', [2, 500])
def test_a_recording_in_a_loop_has_no_jump_and_loses_no_samples(back):
    run = turning(0.5, 10, rate=20)
    stamps = np.concatenate([run.times, run.times + 10 - back]) * SECOND
    result = judged_messages(joined(run, run), stamps)
    assert (result.result, result.doubts, result.jumps) == ('consistent', {}, 0)
    assert result.verdict.turning_seconds == pytest.approx(20)


@pytest.mark.parametrize('divisor', [SECOND, 10**6, 10**3])
def test_stamps_that_lost_their_fraction_are_named_and_arrivals_take_their_place(divisor):
    stamps = STAMPS // SECOND * SECOND + STAMPS % SECOND // divisor
    result = judged_messages(HEALTHY, stamps)
    assert result.kinds == result.doubted == {'stamps'} and min(result.doubts) <= 3
    assert 'angular velocity' not in result.text
    assert judged_messages(INVERSE, stamps).kinds == {'stamps', 'inverse'}


def test_a_stamp_that_never_advances_is_named_unless_the_orientation_stands_still_too():
    result = judged_messages(HEALTHY, STAMPS * 0 + STAMPS[3])
    assert (result.kinds, result.verdict.notes) == ({'stamps'}, [])
    assert judged_messages(turning(0, 5), np.full(51, STAMPS[3])).kinds == set()


def test_a_type_with_no_gyro_has_its_stamps_checked_too():
    source, message = make_input(QuaternionStamped, keeps_evidence=True), QuaternionStamped()
    for n in range(40):
        message.header.stamp.sec = 5 + n // 10
        source.topic.feed(serialize_message(message))
    assert Code.STAMPS in [problem.code for problem in source.review(Context(0)).problems]
    verdict = source.consistency.report()
    assert [finding.code for finding in verdict.findings] == [Code.STAMPS] and verdict.is_final


@pytest.mark.parametrize('speed', [0.1, 8])
def test_stamps_that_run_at_another_speed_than_the_clock_are_fine(speed):
    result = judged_messages(replace(HEALTHY, times=HEALTHY.times / speed), STAMPS)
    assert (result.result, result.doubts) == ('consistent', {})


def test_zero_stamps_do_not_soften_a_plain_contradiction():
    result = judged_messages(UNFIXABLE['degrees as radians'](HEALTHY), STAMPS * 0)
    assert result.kinds == {'unexplained'} and 'unexplained' in result.doubted
    assert 'too little' not in result.text


@pytest.mark.parametrize(('speed', 'result', 'reasons'), [
    (1, 'consistent', []), (4, 'undecided', [Reason.POOR_FIT]),
    (0.3, 'undecided', [Reason.POOR_FIT])])
def test_with_zero_stamps_a_replay_at_another_speed_is_no_fault(speed, result, reasons):
    found = judged_messages(replace(HEALTHY, times=HEALTHY.times / speed), STAMPS * 0)
    assert (found.result, list(found.verdict.reasons), found.doubts) == (result, reasons, {})


def test_jumps_are_counted_for_the_diagnostics():
    assert judged_messages(stepped(stepped(HEALTHY, 60, at=7), 60, at=9)).jumps == 2


def test_the_time_that_is_covered_leaves_out_what_still_waits():
    tracker, run = Tracker(SensorConfig()), turning(0.5, 4.3)
    tracker.add(Samples(run.times, run.q, run.gyro, run.force))
    assert tracker.seconds == pytest.approx(4)


@pytest.mark.parametrize(('keeps_all', 'most_bytes'), [(False, 80_000), (True, 600_000)])
def test_the_evidence_is_bounded(keeps_all, most_bytes, monkeypatch):
    monkeypatch.setattr('quat_euler_node.checks.imu.drift.MAX_POINTS', 512)
    tracker = Tracker(SensorConfig(), keeps_all)
    run = turning(lambda times: 0.5 * (times % 100 < 80), 1200, rate=3.5)
    tracker.add(Samples(run.times, run.q, run.gyro, run.force))
    tracker.restart()
    assert len(pickle.dumps(tracker)) < most_bytes


@pytest.mark.parametrize(('nanosec', 'seconds', 'is_final'), [
    (0, 1.5, False), (0, 3.5, True), (5_000_000, 1.5, True)])
def test_a_live_check_with_no_gyro_waits_for_stamps_that_look_wrong(nanosec, seconds, is_final):
    clock, message = FakeClock(), QuaternionStamped()
    source = make_input(QuaternionStamped, clock=clock, keeps_evidence=True)
    for clock.time in np.arange(0, seconds, 0.1):
        message.header.stamp.sec, message.header.stamp.nanosec = 5 + int(clock.time), nanosec
        source.topic.feed(serialize_message(message))
    source.review(Context(clock.time))
    report = source.consistency.report()
    assert (report.is_final, report.has(Code.STAMPS)) == (is_final, seconds > 3)


@pytest.mark.filterwarnings('error')
@pytest.mark.parametrize('value', [np.inf, -np.inf, np.nan, 1e308])
def test_readings_that_are_no_numbers_give_no_warning(value):
    run = stepped(replace(HEALTHY, gyro=HEALTHY.gyro.copy(), force=HEALTHY.force.copy()), 90, at=9)
    run.gyro[[20, 21, 178], 0] = run.force[[30, 31, 100], 2] = value
    result = judged_messages(run)
    assert result.kinds == result.doubted == {'jump'}


@pytest.mark.parametrize('seconds', [2, 10**7, -900])
def test_a_stray_stamp_does_not_end_the_check(seconds):
    stamps = STAMPS.copy()
    stamps[30] += seconds * SECOND
    assert judged_messages(HEALTHY, stamps).result == 'consistent'
    assert judged_messages(INVERSE, stamps).settings == {'inverse': True}


def test_samples_whose_time_stands_still_do_not_pile_up():
    tracker, run = Tracker(SensorConfig()), turning(0.5, 500)
    for _ in range(20):
        tracker.add(Samples(0 * run.times, run.q, run.gyro, run.force))
    assert len(pickle.dumps(tracker)) < 2_500_000

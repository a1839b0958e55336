"""Which fault is named, when a setting is advised, and what the report says."""

from dataclasses import replace

from exact import UP, joined, mounted, rest_then, stepped, turning
from judged import judged
import numpy as np
import pytest

from motions import (
    FAULTS,
    UNFIXABLE,
    G,
    Run,
    about,
    from_angles,
    inverse,
    product,
    simulate,
    turned,
    without_gravity,
)
from quat_euler_node.checks.report import Reason
from quat_euler_node.problems import Code

RATES = {'rates_from': 'quaternion'}
HAND = simulate('hand', 0, seconds=14, rate=20)
FLAT = turning(lambda times: 0.6 + 0.3 * np.sin(times), 14)


def with_fault(fault, run):
    return (UNFIXABLE.get(fault) or FAULTS[fault][0])(run)


def advised_by_the_watch(result):
    return [dict(doubt.fix) for doubts in result.doubts.values() for doubt in doubts[:1]]


@pytest.mark.parametrize(('fault', 'words'), [
    ('right-forward-up sensors', "x, y, z along the quaternion's y, -x, z"),
    ('sensors at 50 degrees', 'rotated by 49°'), ('gyro y negated', 'the gyro is in other axes')])
def test_a_gyro_in_other_axes_changes_no_angle(fault, words):
    run = with_fault(fault, HAND)
    result, fixed = judged(run), judged(run, **RATES)
    assert (result.kinds, result.settings) == ({'gyro_axes'}, RATES) and words in result.text
    assert (fixed.result, fixed.doubts) == ('consistent', {})


def test_right_forward_up_is_found_at_a_constant_tilt():
    run = mounted(FLAT, from_angles(np.radians(15), np.radians(12), 0))
    result = judged(with_fault('right-forward-up sensors', run))
    assert (result.kinds, result.settings) == ({'gyro_axes'}, RATES)


@pytest.mark.parametrize('degrees', [3, 8, 25])
def test_a_negated_yaw_gets_no_setting_that_would_break_attitude_and_bank(degrees):
    result = judged(with_fault('yaw negated', mounted(FLAT, about(0, np.radians(degrees)))))
    assert (result.kinds, result.settings) == ({'unexplained'}, {})
    assert 'only the yaw' in result.text and not any(advised_by_the_watch(result))


def test_on_a_level_floor_a_negated_yaw_is_the_inverse():
    run = with_fault('yaw negated', mounted(FLAT, about(0, np.radians(0.2))))
    assert judged(run).settings == {'inverse': True}


def test_explanations_that_tie_are_listed_with_the_motion_that_tells_them_apart():
    result = judged(with_fault('forward-right-down sensors', FLAT))
    assert (result.result, result.settings, result.verdict.is_final) == ('inconsistent', {}, False)
    for words in (
        'the quaternion needs inverse:=true axes:=ned', 'the angles are right and the gyro',
        'Lift the nose: attitude must rise',
    ):
        assert words in result.text


def test_the_watch_names_a_setting_only_if_tilting_has_confirmed_it():
    flat, hand = (judged(with_fault('inverse', run)) for run in (FLAT, HAND))
    assert flat.settings == hand.settings == {'inverse': True}
    assert list(flat.doubts) == list(hand.doubts) == [8, 12, 16]
    assert advised_by_the_watch(flat) == [{}] * 3 and 'quat_euler check' in flat.doubts[8][0].text
    assert advised_by_the_watch(hand) == [{'inverse': True}] * 3


def test_the_watch_keeps_a_sure_setting_and_gives_all_its_parts_together():
    result = judged(with_fault('w first, z down', joined(HAND, turning(0.6, 21, rate=20))))
    both = {'fields_hold': 'wxyz', 'axes': 'ned'}
    assert advised_by_the_watch(result) == [both] * len(result.doubts)
    assert max(result.doubts) > 32


def test_only_a_flat_floor_leaves_it_open_whose_sign_is_wrong():
    floor, hand = (judged(with_fault('inverse', run)) for run in (FLAT, HAND))
    assert 'gyro with the wrong sign looks the same' in floor.text
    assert 'wrong sign' not in hand.text


def test_an_accelerometer_with_the_wrong_sign_is_said_to_look_like_z_down():
    result = judged(replace(HAND, force=-HAND.force))
    assert result.kinds == {'z_down'} and 'wrong sign looks the same' in result.text


def test_the_axes_that_are_advised_keep_the_robot_upright():
    run = replace(HAND, q=product(about(0, np.pi), HAND.q))
    assert judged(run).settings == {'axes': 'ned/flu'}
    assert judged(run, mount_rpy_deg=(180, 0, 0)).settings == {'axes': 'ned'}
    assert judged(HAND, axes='ned').settings == {'axes': 'enu'}


def test_another_axis_for_up():
    run = mounted(replace(HAND, q=product(about(0, -np.pi / 2), HAND.q)), about(0, np.pi / 2))
    result = judged(run)
    assert (result.kinds, result.settings) == ({'wrong_up'}, {'axes': 'y_up'})
    assert "world's +y, but `axes` takes +z" in result.text


def test_the_true_order_wins_over_a_commoner_fault_that_fits_worse():
    run = mounted(turning(lambda times: 0.4 * np.cos(times), 14, heading=3), about(0, np.pi / 2))
    assert judged(with_fault('w third', run)).settings == {'fields_hold': 'yzwx'}


def test_three_mistakes_at_once_are_not_advised():
    run = with_fault('x and z swapped', with_fault('world rates', HAND))
    result = judged(run)
    assert (result.kinds, result.settings) == ({'unexplained'}, {})
    assert 'fields_hold:=zyxw' in result.text


def test_the_evidence_is_in_degrees():
    evidence = judged(with_fault('inverse', turning(0.5, 12))).verdict.evidence
    assert evidence == [
        "The heading and the gyro's integral differ by up to 688° in 12 s.",
        "While it turns, its rate differs from the gyro's by 57°/s as read, and by 0°/s once "
        'fixed.',
        'The acceleration is usually off the vertical by 0°.']


def test_a_contradiction_at_rest_is_undecided_until_it_has_lasted():
    short, long = (judged(with_fault('z down', turning(0, seconds))) for seconds in (12, 24))
    assert list(short.verdict.reasons) == [Reason.CONTRADICTS_GRAVITY] and short.doubts
    assert (long.kinds, long.settings) == ({'unexplained'}, {})
    assert 'axes:=ned' in long.verdict.findings[0].text and '180° off' in long.text


@pytest.mark.parametrize('side', ['world', 'body'])
@pytest.mark.parametrize('degrees', [18, 31])
def test_a_lasting_tilt_is_named_and_gets_no_setting(side, degrees):
    run, error = turning(rest_then(0.6, 12), 40), about(0, np.radians(degrees))
    run = replace(run, q=product(error, run.q) if side == 'world' else product(run.q, error))
    result = judged(run)
    assert (result.kinds, result.settings) == ({'tilt'}, {}) and 'tilt' in result.doubted
    assert f'stay {degrees}° off gravity' in result.text


def test_a_tilt_that_has_not_yet_lasted_does_not_pass():
    result = judged(stepped(FLAT, 28, at=0, axis=0))
    assert (list(result.verdict.reasons), result.doubts) == ([Reason.CONTRADICTS_GRAVITY], {})


def test_a_large_tilt_is_named_within_ten_seconds():
    result = judged(stepped(HAND, 50, at=0, axis=0))
    assert (result.kinds, result.doubted, min(result.doubts)) == ({'tilt'}, {'tilt'}, 8)


@pytest.mark.parametrize('push', [0, 1.0, 9.5])
def test_removed_gravity_passes_with_a_note_also_in_a_long_bend(push):
    run = turning(0.5, 30)
    result = judged(replace(run, force=run.force * 0 + [0, push, 0]))
    assert (result.result, result.doubts) == ('consistent', {})
    assert 'shows no gravity' in result.text


@pytest.mark.parametrize('size', [1.0, G])
def test_removed_gravity_that_is_shaken_raises_no_alarm(size):
    shaking = np.random.default_rng(0).normal(size=(len(HAND.q) // 8 + 1, 3)).repeat(8, axis=0)
    shaking *= 1.2 * size / np.linalg.norm(shaking, axis=1, keepdims=True)
    result = judged(replace(HAND, force=shaking[:len(HAND.q)]))
    assert (result.result, result.doubts) == ('consistent', {})


def test_without_gravity_a_robot_is_taken_to_turn_about_the_vertical():
    run = with_fault('w first', without_gravity(FLAT))
    assert judged(run).settings == {'fields_hold': 'wxyz'}


@pytest.mark.parametrize(('run', 'reason', 'words'), [
    (simulate('rest', 0), Reason.TOO_LITTLE_MOTION, 'too little motion. Tilt it and turn it'),
    (replace(HAND, gyro=HAND.gyro * 0), Reason.NO_GYRO, 'no angular velocity'),
    (replace(HAND, gyro=HAND.gyro * np.nan), Reason.NO_GYRO, 'no angular velocity'),
    (turning(0.3, 20, rate=2), Reason.NO_GYRO, 'under 4 Hz')])
def test_too_little_evidence_is_undecided_and_says_what_it_did_find(run, reason, words):
    result = judged(run)
    assert (list(result.verdict.reasons), result.doubts, result.kinds) == ([reason], {}, set())
    assert words in result.text and result.verdict.evidence


@pytest.mark.parametrize(('seconds', 'result'), [(2.8, 'undecided'), (3.2, 'consistent')])
def test_it_takes_eight_windows(seconds, result):
    assert judged(turning(0.5, seconds)).result == result


@pytest.mark.parametrize(('factor', 'result', 'is_poor'), [
    (1.25, 'consistent', False), (1.5, 'consistent', True), (1.85, 'consistent', True),
    (1.95, 'inconsistent', False)])
def test_the_scale_that_passes_over_short_times(factor, result, is_poor):
    run = turning(0.25, 3.2)
    found = judged(replace(run, gyro=run.gyro * factor))
    assert (found.result, 'The fit is poor' in found.text) == (result, is_poor)


def test_odometry_that_fails_in_most_windows_is_inconsistent_and_in_some_undecided():
    run = turning(0.11, 8)
    for seconds, result in (8, 'inconsistent'), (4.4, 'undecided'):
        factor = np.where(run.times < 1000 + seconds, 2.5, 1)[:, None]
        assert judged(replace(run, gyro=run.gyro * factor), is_imu=False).result == result


def test_the_caveats_of_a_sensor_that_passes():
    flat, hand, odometry = judged(FLAT), judged(HAND), judged(turning(0.5, 31), is_imu=False)
    assert 'hardly tilted' in flat.text and 'hardly tilted' not in hand.text
    assert 'would not show in 14 s' in flat.text and 'slow drift' not in odometry.text
    assert 'has no acceleration' in odometry.text and hand.verdict.verdict.value == 'consistent'


def test_up_in_the_sensor_is_given_unless_it_is_in_doubt():
    run = mounted(FLAT, about(0, np.pi / 2))
    assert judged(run).verdict.up_in_sensor == pytest.approx((0, 1, 0))
    assert judged(with_fault('w first', run)).verdict.up_in_sensor is None


def test_a_gyro_in_degrees_with_a_bias_is_not_frozen():
    for run, kinds in (simulate('rest', 0), set()), (simulate('stop and go', 0), {'rate_unit'}):
        result = judged(replace(run, gyro=np.degrees(run.gyro) + 3.5))
        assert result.kinds == result.doubted == kinds


def test_a_freeze_that_has_ended_stays_a_finding():
    run = simulate('hand', 0, seconds=40)
    run.q[:len(run.q) // 2] = run.q[0]
    result = judged(run)
    assert result.kinds == {'frozen'} and result.doubts[16][0].code is Code.FROZEN
    assert {doubt.code for doubt in result.doubts[28]} == {Code.JUMP}  # as it caught up


def test_a_passing_fault_keeps_a_run_from_being_consistent():
    run = turning(0.5, 80)
    run.force[200:290] *= -1
    result = judged(run)
    assert list(result.verdict.reasons) == [Reason.PASSING_FAULT] and max(result.doubts) < 40


def test_old_turns_are_forgotten_after_a_minute_of_rest():
    def is_contradicted(rest):
        run = turning(lambda times: 0.3 * ((times < 2.5) | (abs(times - rest) < 1.3)), rest + 9)
        return 'unexplained' in judged(replace(run, gyro=run.gyro * 4)).doubted

    assert is_contradicted(50) and not is_contradicted(70)


@pytest.mark.parametrize('degrees', [2, 8])
def test_a_setting_that_cures_the_gyro_and_makes_gravity_worse_is_not_advised(degrees):
    run = with_fault('inverse', mounted(FLAT, about(0, np.radians(degrees))))
    result = judged(replace(run, force=turned(inverse(run.q), G * UP)))
    assert (result.kinds, result.settings) == ({'unexplained'}, {})
    assert 'likeliest cause is that the quaternion needs inverse:=true' in result.text


@pytest.mark.parametrize(('rates_from', 'kinds'), [
    ('gyro', {'frozen', 'rate_unit'}), ('quaternion', {'frozen'})])
def test_findings_outlive_the_learning_of_the_gyros_unit(rates_from, kinds):
    run = with_fault('deg/s', turning(lambda times: 0.6 + 0.3 * np.sin(times), 40, rate=20))
    run.q[:300] = run.q[300]
    result = judged(run, rates_from=rates_from)
    assert result.kinds == kinds
    assert result.verdict.events == [(Code.FROZEN, 1000, pytest.approx(1015, abs=0.5))]


def test_a_jump_keeps_its_place_in_the_series_when_the_gyros_unit_is_learned_late():
    run = with_fault('deg/s', stepped(turning(rest_then(0.5, 40), 90), 60, at=80))
    report = judged(run, **RATES).verdict
    assert report.events == [(Code.JUMP, 1080, 1080)] and report.heading.times[0] == 1000
    assert report.heading_error_deg == pytest.approx(63, abs=0.5)  # with that step's own turn


def test_what_a_gyro_in_other_axes_seemed_to_show_is_taken_back_once_they_are_known():
    run = joined(turning(0, 29.95, rate=20), HAND)
    run.q[:600] = HAND.q[0]
    run.force[:600] = turned(inverse(HAND.q[0]), G * UP)
    result = judged(with_fault('forward-right-down sensors', run), **RATES)
    assert (result.result, max(result.doubts)) == ('consistent', 32)


def swinging(degrees, hertz, metres):
    """Return a healthy IMU on a pendulum, and what it would read with gravity removed."""
    times = np.arange(0, 30, 0.02)
    pitch, yaw = np.radians(degrees) * np.sin(2 * np.pi * hertz * times), 0.5 * np.sin(0.3 * times)
    q = from_angles(0 * times, pitch, yaw)
    speed = np.gradient(turned(q, -metres * UP), times, axis=0)
    push = turned(inverse(q), np.gradient(speed, times, axis=0))
    gyro = 2 * product(inverse(q), np.gradient(q, times, axis=0))[:, :3]
    return Run(1000 + times, q, gyro, push + turned(inverse(q), G * UP)), push


@pytest.mark.parametrize('swing', [(30, 0.5, 0.5), (60, 0.7, 0.5), (45, 1, 1), (80, 0.5, 1)])
def test_a_swinging_sensor_passes_with_gravity_or_without_but_not_with_it_sideways(swing):
    run, push = swinging(*swing)
    for healthy in judged(run), judged(replace(run, force=push)):
        assert (healthy.result, healthy.doubts) == ('consistent', {})
    sideways = replace(run, q=product(from_angles(np.pi / 2, 0, 0.7), run.q))
    for unit in 1, G:
        assert judged(replace(sideways, force=run.force / unit)).kinds == {'tilt'}


def slow(degrees_per_second, rest=0):
    rate = np.radians(degrees_per_second)
    return turning(lambda times: rate * np.sign(np.sin((times - rest) / 12)) * (times > rest), 100)


@pytest.mark.parametrize('degrees_per_second', [1, 4])
def test_a_slow_vehicle_is_judged_by_the_angle_that_it_turns(degrees_per_second):
    healthy = judged(slow(degrees_per_second))
    assert (healthy.result, healthy.doubts) == ('consistent', {})
    run = slow(degrees_per_second, rest=10)
    wrong = judged(with_fault('inverse', replace(run, gyro=run.gyro + 0.03)))
    assert wrong.settings == {'inverse': True} and 'unexplained' in wrong.doubted


@pytest.mark.parametrize('degrees_per_second', [1.5, 4])
def test_a_slow_turn_that_the_quaternion_misses_is_not_learned_as_bias(degrees_per_second):
    run = turning(rest_then(np.radians(degrees_per_second), 6), 60)
    result = judged(with_fault('frozen', replace(run, gyro=run.gyro + 0.02)))
    assert result.kinds == {'frozen'} and result.doubts


def test_a_large_difference_is_never_put_down_to_too_little_motion():
    result = judged(with_fault('inverse', turning(0.02, 100)))
    assert list(result.verdict.reasons) == [Reason.BIAS_OR_DRIFT]
    assert 'up to 229°' in result.text and 'too little' not in result.text

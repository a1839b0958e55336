"""The heading against its own gyro, over the whole run."""

from dataclasses import replace

from exact import mounted, part, rest_then, stepped, turning
from judged import judged
import numpy as np
import pytest

from motions import FAULTS, Run, about, from_angles, inverse, product, sliding
from quat_euler_node.checks.report import Reason
from quat_euler_node.problems import Code


def weaving(times):
    """Rest for 6 s, and then turn from side to side."""
    return 0.3 * np.sin((times - 6) * np.pi / 5) * (times > 6)


def sliding_after(run, degrees_per_second, at):
    slide = np.radians(degrees_per_second) * np.maximum(run.times - run.times[0] - at, 0)
    return replace(run, q=product(about(2, slide), run.q))


@pytest.mark.parametrize(('slide', 'kinds'), [(1.0, {'drift'}), (-1.0, {'drift'}), (0.7, set())])
def test_drift_is_45_degrees_within_a_minute(slide, kinds):
    result = judged(sliding_after(turning(weaving, 106), slide, at=6))
    assert result.kinds == result.doubted == kinds
    assert result.verdict.heading_error_deg == pytest.approx(100 * abs(slide), abs=0.2)
    assert ('wanders by 70°' in result.text) == (not kinds)


def test_the_event_and_the_series_show_the_slide():
    verdict = judged(sliding_after(turning(weaving, 46), 2, at=6)).verdict
    ((code, start, end),) = verdict.events
    assert code is Code.DRIFT and 1000 <= start <= 1006.1 and end == pytest.approx(1046)
    ends = verdict.heading.values[-1], verdict.gyro.values[-1]
    assert ends == pytest.approx((80, 0), abs=0.2) and 'slides 80°' in verdict.findings[0].text


@pytest.mark.parametrize('slide', [1.5, 12])
def test_a_quaternion_that_slides_beside_a_gyro_that_rests_drifts(slide):
    run = sliding(turning(0, 50), slide)
    result = judged(replace(run, gyro=run.gyro + 0.002), has_stamps=False)
    assert result.kinds == result.doubted == {'drift'}


@pytest.mark.parametrize('mount', [about(0, 0), about(0, np.pi / 2)])
@pytest.mark.parametrize('bias', [0.05, 0.2])
def test_a_raw_gyro_with_a_bias_is_healthy(mount, bias):
    run = mounted(turning(weaving, 80), mount)
    result = judged(replace(run, gyro=run.gyro + np.array([0, bias, -bias])))
    assert (result.result, result.doubts, result.verdict.heading_error_deg) == (
        'consistent', {}, 0)


def test_a_rest_at_the_end_corrects_the_whole_run():
    run = turning(lambda times: weaving(times + 6) * (times < 70), 80)
    result = judged(replace(run, gyro=run.gyro + np.array([0, 0, 0.04])))
    assert (result.result, result.doubts) == ('consistent', {})
    assert result.verdict.heading_error_deg < 1


def test_with_no_rest_a_steady_slide_may_be_either():
    result = judged(sliding(turning(0.3, 60), 2))
    assert (list(result.verdict.reasons), result.doubts) == ([Reason.BIAS_OR_DRIFT], {})
    assert 'slides 119°' in result.text and 'Either may be at fault' in result.text


def test_with_no_rest_an_unsteady_slide_drifts():
    run = sliding_after(sliding(turning(0.5, 60), 4), -8, at=30)
    assert judged(run).kinds == {'drift'}


@pytest.mark.parametrize(('scale', 'kinds'), [(1.07, set()), (1.09, {'drift'})])
def test_a_small_error_of_scale_is_allowed_for(scale, kinds):
    run = turning(rest_then(0.5, 6), 80)
    assert judged(replace(run, gyro=run.gyro * scale)).kinds == kinds


@pytest.mark.parametrize('readings', [[-120], [1e12], [np.nan], [60] * 6])
def test_absurd_gyro_samples_are_no_drift(readings):
    run = turning(weaving, 40)
    run.gyro[201:201 + len(readings), 2] = readings
    result = judged(run)
    assert (result.result, result.doubts) == ('consistent', {})
    assert result.verdict.heading_error_deg < 1


@pytest.mark.parametrize('rate', [10, 100])
def test_a_steady_turn_with_a_gap_every_three_seconds_is_healthy(rate):
    run = turning(0.25, 120, rate)
    result = judged(part(run, (run.times - 1000) % 3 < 2.5))
    assert (result.result, result.doubts) == ('consistent', {})
    assert result.verdict.heading_error_deg == 0


def test_a_long_gap_in_a_turn_is_no_drift_and_no_jump():
    result = judged(part(turning(rest_then(0.5, 6), 60), np.r_[0:200, 250:600]))
    assert (result.result, result.doubts, result.jumps) == ('consistent', {}, 0)


def test_the_lag_of_odometry_is_no_drift_but_an_imu_is_allowed_less():
    run = turning(lambda times: 1.2 * np.sign(np.sin((times - 6) / 2)) * (times > 6), 60)
    late = replace(run, gyro=np.concatenate([run.gyro[:5], run.gyro[:-5]]))
    result = judged(late, is_imu=False)
    assert (result.result, result.doubts) == ('consistent', {})
    assert result.verdict.heading_error_deg == pytest.approx(69, abs=1)
    assert judged(late).kinds == judged(late).doubted == {'drift'}


@pytest.mark.parametrize(('slide', 'wanders'), [(0.295, False), (0.305, True)])
def test_a_heading_that_wanders_by_over_30_degrees_gets_a_note(slide, wanders):
    assert ('wanders' in judged(sliding_after(turning(weaving, 106), slide, at=6)).text) == wanders


def test_a_sensor_that_swings_in_a_cone_and_lags_does_not_drift():
    times = np.arange(0, 60, 0.02)

    def cone(at):
        return from_angles(0.3 * np.sin(4 * at), 0.3 * np.cos(4 * at), 0 * at)

    gyro = product(inverse(cone(times)), cone(times + 1e-4) - cone(times - 1e-4))[:, :3] / 1e-4
    result = judged(Run(times + 1000, cone(times - 0.1), gyro, 0 * gyro))
    assert (result.kinds, result.doubts) == (set(), {})
    assert result.verdict.heading_error_deg == pytest.approx(100, abs=10)


def test_the_doubt_ends_a_minute_after_the_slide():
    run = sliding_after(sliding_after(turning(weaving, 120), 3, at=10), -3, at=30)
    assert (min(judged(run).doubts), max(judged(run).doubts)) == (28, 72)


def test_a_jump_is_a_finding_for_an_imu_and_is_only_counted_for_odometry():
    run = stepped(turning(weaving, 40), 40, at=21)
    imu, odometry = judged(run), judged(run, is_imu=False)
    assert (imu.kinds, imu.doubted, list(imu.doubts)) == ({'jump'}, {'jump'}, [24, 28])
    assert imu.verdict.events == [(Code.JUMP, 1021, 1021)]
    assert (odometry.result, odometry.doubts, odometry.jumps) == ('consistent', {}, 1)
    assert imu.verdict.heading_error_deg == pytest.approx(40, abs=0.2)


def test_a_first_fix_counts_for_nothing():
    result = judged(stepped(turning(weaving, 40), 170, at=0.1))
    assert (result.result, result.doubts, result.jumps) == ('consistent', {}, 0)
    assert result.verdict.heading_error_deg == 0


def test_with_no_gyro_a_jump_is_only_counted():
    result = judged(stepped(turning(0, 20), 90, at=10))
    assert (result.kinds, result.doubts, result.jumps) == (set(), {}, 1)


@pytest.mark.parametrize('fault', ['deg/s', 'world rates'])
def test_the_gyro_is_read_in_its_own_unit_and_axes(fault):
    run = mounted(sliding(turning(0.5, 20), 1), about(0, 1.0))
    result = judged(FAULTS[fault][0](run), rates_from='quaternion')
    assert (result.result, result.doubts) == ('consistent', {})
    assert result.verdict.heading_error_deg == pytest.approx(20, abs=0.2)


def test_the_heading_is_anticlockwise_also_with_z_down():
    verdict = judged(FAULTS['z down'][0](turning(0.5, 4)), axes='ned').verdict
    assert verdict.heading.values[-1] == pytest.approx(np.degrees(2))


def test_a_live_check_goes_on_while_the_heading_starts_to_slide():
    run = turning(weaving, 20)
    assert judged(run).verdict.is_final
    assert not judged(sliding_after(run, 2, at=6)).verdict.is_final
    assert not judged(turning(weaving, 12)).verdict.is_final


@pytest.mark.parametrize(('seconds', 'degrees', 'bias', 'kinds'), [
    (200, 50, 1e-5, {'drift'}), (900, 50, 0.003, {'drift'}), (900, -50, 0.003, {'drift'}),
    (200, 43, 1e-5, set()), (200, 10, 0.009, set())])
def test_a_slide_beside_a_gyro_that_rests_is_drift_however_slow(seconds, degrees, bias, kinds):
    run = sliding(turning(0, seconds, rate=5), degrees / seconds)
    result = judged(replace(run, gyro=run.gyro + np.array([0, 0, bias])))
    assert (result.kinds, result.doubts) == (kinds, {}) and result.result != 'consistent'


@pytest.mark.parametrize(('per_minute', 'seconds', 'result'), [
    (30, 200, 'undecided'), (30, 170, 'consistent'), (11, 600, 'undecided'),
    (9.5, 600, 'consistent')])
def test_an_error_of_over_90_degrees_that_grew_by_10_a_minute_does_not_pass(
    per_minute, seconds, result,
):
    assert judged(sliding(turning(weaving, seconds, rate=5), per_minute / 60)).result == result


@pytest.mark.parametrize(('factor', 'words'), [
    (1.35, 'turns 0.74°'), (1.25, 'turns 0.80°'), (0.7, 'turns 1.43°'), (1.15, ''), (0.87, '')])
def test_a_scale_that_is_over_a_fifth_off_is_named(factor, words):
    run = turning(weaving, 40)
    result = judged(replace(run, gyro=run.gyro * factor + [0, 0, 0.02]))
    assert result.kinds == ({'scale'} if words else set()) and words in result.text


@pytest.mark.parametrize(('steps', 'kinds'), [
    ([180], set()), ([100, -100, 100], set()), ([180, 175], {'jump'})])
def test_odometry_may_be_corrected_but_not_flip_again_and_again(steps, kinds):
    run = turning(weaving, 40)
    for n, degrees in enumerate(steps):
        run = stepped(run, degrees, at=10 + 7 * n)
    result = judged(run, is_imu=False)
    assert result.kinds == result.doubted == kinds


@pytest.mark.parametrize(('rate', 'hertz'), [(100, 27.8), (100, 25), (50, 13.9), (1000, 111.1)])
def test_vibration_adds_up_to_nothing(rate, hertz):
    run = turning(weaving, 30, rate)
    run.gyro[:, 2] += 0.3 * np.sin(2 * np.pi * hertz * run.times + 1)
    result = judged(run)
    assert (result.result, result.doubts) == ('consistent', {})
    assert result.verdict.heading_error_deg < 1

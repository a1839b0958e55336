"""Each detector alone, on both sides of its thresholds."""

from dataclasses import replace

from exact import UP, blocks_of, joined, mounted, part, samples_of, stepped, turning, windows_of
import numpy as np
import pytest

from motions import G, about, product, sliding, turned
from quat_euler_node.checks.imu.bias import BiasEstimator, BiasSource
from quat_euler_node.checks.imu.freeze import FreezeDetector
from quat_euler_node.checks.imu.jumps import JumpDetector
from quat_euler_node.checks.imu.sensors import (
    DEGREE,
    GravityDetector,
    GyroModel,
    explained_tilt,
    gyro_scale,
    is_steady,
)
from quat_euler_node.checks.imu.stamps import SampleTimer, StampChecker
from quat_euler_node.checks.imu.tilt import TiltDetector
from quat_euler_node.checks.imu.windows import steps_between
from quat_euler_node.problems import Code


def biased(run, *bias):
    return replace(run, gyro=run.gyro + bias)


def estimate(*runs):
    estimator = BiasEstimator(UP)
    for run in runs:
        estimator.observe(windows_of(run))
        estimator.observe(windows_of(turning(1, 0.4)))
    return estimator


class TestBias:

    def test_it_is_the_reading_at_rest(self):
        found = estimate(biased(turning(0, 6), 0.02, -0.2, 0.05))
        assert found.at_rest.rate == pytest.approx([0.02, -0.2, 0.05])
        assert (found.source, found.at_rest.is_rough) == (BiasSource.QUATERNION_RESTED, False)

    @pytest.mark.parametrize(('seconds', 'spin', 'reading', 'bias'), [
        (2, 0, 0.05, 0.05), (1.6, 0, 0.05, 0), (2, 0, 0.34, 0.34), (2, 0, 0.36, 0),
        (2, -0.009, 0.05, 0.05), (2, 0.011, 0.05, 0), (2, 0.008, 0, 0)])
    def test_what_a_rest_is(self, seconds, spin, reading, bias):
        found = estimate(biased(turning(spin, seconds), 0, 0, reading))
        assert found.at_rest.rate == pytest.approx([0, 0, bias], abs=1e-9)

    @pytest.mark.parametrize(('seconds', 'bias'), [(2, 0.05), (6, 0.004)])
    def test_one_rest_or_a_tiny_bias_are_rough(self, seconds, bias):
        assert estimate(biased(turning(0, seconds), 0, 0, bias)).at_rest.is_rough

    def test_a_turn_or_a_gap_or_an_unsteady_gyro_ends_a_rest(self):
        run = biased(turning(0, 1.6), 0, 0, 0.05)
        with_gap = part(biased(turning(0, 3.6), 0, 0, 0.05), np.r_[0:17, 21:37])
        swaying = replace(turning(0, 4), gyro=turning(lambda times: 0.06 * times, 4).gyro)
        for runs in [run, run], [with_gap], [swaying]:
            assert estimate(*runs).source is BiasSource.UNKNOWN

    @pytest.mark.parametrize(('seconds', 'rests', 'source'), [
        (2, 0, BiasSource.UNKNOWN), (4, 0, BiasSource.GYRO_RESTED),
        (4, 1, BiasSource.QUATERNION_RESTED), (6, 1, BiasSource.GYRO_RESTED)])
    def test_a_quaternion_that_slides_beside_a_gyro_that_rests(self, seconds, rests, source):
        found = estimate(sliding(turning(0, seconds), 2), *[turning(0, 2)] * rests)
        assert found.source is source and not found.at_rest.rate.any()

    @pytest.mark.parametrize(('bias', 'source'), [
        (0.009, BiasSource.GYRO_RESTED), (0.011, BiasSource.UNKNOWN)])
    def test_a_raw_gyro_whose_bias_is_cancelled_by_a_bend_does_not_rest(self, bias, source):
        assert estimate(biased(turning(0.03, 8), bias, 0, -0.03)).source is source

    def test_a_step_that_cancels_a_slow_turn_is_no_rest(self):
        run = stepped(turning(0.08, 2), -9, at=1)
        assert estimate(run).source is BiasSource.UNKNOWN

    def test_a_sensor_that_tilts_does_not_rest(self):
        run = turning(0, 4)
        rolling = biased(replace(run, q=about(0, 0.05 * (run.times - 1000))), 0.05, 0, 0)
        assert estimate(rolling).source is BiasSource.UNKNOWN

    def test_old_rests_are_forgotten(self):
        runs = biased(turning(0, 300), 0, 0, 0.05), biased(turning(0, 110), 0, 0, 0.02)
        assert estimate(*runs).at_rest.rate[2] == pytest.approx(0.02)

    @pytest.mark.parametrize(('reading', 'seconds', 'bias'), [
        (0.029, 30, 0.029), (0.05, 30, 0.02), (-0.015, 30, 0.02), (0.033, 150, 0.02),
        (0.033, 290, 0.033)])
    def test_a_bias_grows_only_slowly(self, reading, seconds, bias):
        run = joined(
            biased(turning(0, 5.9), 0, 0, 0.02), biased(turning(0, seconds), 0, 0, reading))
        estimator = BiasEstimator(UP)
        for block in blocks_of(run):
            estimator.observe(block)
        assert estimator.at_rest.rate[2] == pytest.approx(bias)

    def test_with_no_rest_it_is_guessed_and_the_scale_may_be_in_that_guess(self):
        found = estimate(biased(turning(0.4, 4), 0, 0.01, 0.03))
        assert not found.at_rest.rate.any() and not found.has_rested
        assert (*found.best_guess().rate, found.best_guess().error) == pytest.approx(
            (0, 0.01, 0.03, 0.02))


class TestGyroModel:

    @pytest.mark.parametrize(('factor', 'seconds', 'scale'), [
        (21, 3.2, DEGREE), (19, 3.2, 1), (57, 2.8, 1)])
    def test_the_unit(self, factor, seconds, scale):
        run = turning(1, seconds)
        assert gyro_scale(windows_of(replace(run, gyro=run.gyro * factor))) == scale

    @pytest.mark.parametrize('is_in_world', [False, True])
    def test_calibrating_undoes_the_unit_and_the_axes_and_the_bias(self, is_in_world):
        run = mounted(turning(0, 0.4), about(0, 0.7))
        rate, bias = np.array([0.3, -0.2, 0.1]), np.array([0.01, 0.02, 0.03])
        swap = np.array([[0.0, 1, 0], [0, 0, 1], [1, 0, 0]])
        gyro = turned(run.q, rate) if is_in_world else np.tile(rate, (5, 1))
        raw = windows_of(replace(run, gyro=np.degrees(gyro) @ swap.T, force=run.force @ swap.T))
        model = GyroModel(DEGREE, is_in_world, swap, swap)
        calibrated = model.calibrate(model.without_bias(raw, bias))
        assert calibrated.gyro_turn[0] == pytest.approx(0.4 * (rate - bias))
        assert calibrated.acceleration[0] == pytest.approx(run.force[0] / G)

    def test_which_models_are_alike(self):
        plain = GyroModel()
        others = [
            GyroModel(gyro_axes=np.eye(3) + 0.09), GyroModel(gyro_axes=np.eye(3) - 0.11),
            GyroModel(DEGREE), GyroModel(is_in_world=True)]
        assert [plain.is_like(other) for other in others] == [True, False, False, False]


def sized(*sizes):
    windows = windows_of(turning(0, 0.4 * len(sizes)))
    return replace(
        windows, acceleration=np.outer(sizes, UP), block_products=0 * windows.block_products)


class TestGravity:

    @pytest.mark.parametrize(('sizes', 'unit'), [
        ([9.8] * 8, 9.81), ([9.8] * 7, None), ([7] * 8, 9.81), ([6.8] * 8, None),
        ([19.5] * 8, 9.81), ([19.7] * 8, None), ([9.8] * 8 + [0] * 8, 9.81),
        ([9.8] * 8 + [0] * 9, None), ([1] * 8 + [0] * 2, 1), ([1] * 8 + [0] * 3, None)])
    def test_the_unit(self, sizes, unit):
        detector = GravityDetector()
        detector.observe(sized(*sizes))
        assert detector.unit == unit
        expected = sizes[0] / unit if unit else 0
        assert detector.in_g(sized(*sizes)).acceleration[0, 2] == pytest.approx(expected)

    def test_a_larger_size_explains_a_tilt(self):
        assert np.degrees(explained_tilt(np.array([0.8, 1, 2]))) == pytest.approx([0, 0, 60])

    def test_steadiness(self):
        assert is_steady(sized(*[0.91] * 4, *[1.09] * 3, 0, 0, 0))
        assert not is_steady(sized(*[1] * 6, 0.89, 1.11, 0, 0))


def frozen(run, is_unit_known=False):
    detector = FreezeDetector()
    detector.observe(windows_of(run), is_unit_known)
    return detector


def held(run):
    return replace(run, q=run.q[:1].repeat(len(run.q), axis=0))


def creeping(run):
    """Return a run whose quaternion rests, but is alive."""
    return sliding(held(run), 1e-4)


class TestFreeze:

    @pytest.mark.parametrize(('spin', 'seconds', 'is_frozen'), [
        (0.11, 4.8, True), (0.09, 4.8, False), (0.11, 4.0, False)])
    def test_a_gyro_that_starts_to_move(self, spin, seconds, is_frozen):
        run = held(turning(lambda times: spin * (times > 1.15), seconds))
        assert bool(frozen(run).current) == is_frozen

    @pytest.mark.parametrize(('run', 'is_unit_known', 'is_frozen'), [
        (held(turning(0.36, 4)), False, True), (held(turning(0.34, 4)), True, False),
        (held(turning(1.9, 4)), False, True), (held(turning(2.1, 4)), False, False),
        (creeping(turning(0.5, 4)), False, False), (creeping(turning(3.5, 4)), True, True),
        (biased(turning(0, 4), 0.5, 0, 0.5), False, False)])
    def test_a_steady_reading_may_be_a_bias_in_degrees(self, run, is_unit_known, is_frozen):
        assert bool(frozen(run, is_unit_known).current) == is_frozen

    @pytest.mark.parametrize(('spin', 'is_frozen'), [(0.18, False), (0.2, True)])
    def test_a_quaternion_that_trembles_explains_a_small_reading(self, spin, is_frozen):
        run = turning(lambda times: spin * (times > 1.15), 8)
        trembling = about(2, 1 + 0.004 * (-1) ** np.arange(len(run.q)))
        assert bool(frozen(replace(run, q=trembling), True).current) == is_frozen

    def test_a_noisy_steady_reading_is_a_bias_in_degrees(self):
        assert not frozen(held(turning(lambda times: 1 + 0.1 * np.cos(times * 31.4), 4))).current

    @pytest.mark.parametrize(('degrees', 'size', 'is_frozen'), [
        (36, 1, True), (34, 1, False), (50, 1.1, False), (61, 1.1, True), (90, 0.5, False)])
    def test_gravity_that_moves(self, degrees, size, is_frozen):
        run = turning(0, 4)
        run.force[4:] = size * turned(about(0, np.radians(degrees)), run.force[4:])
        assert bool(frozen(run).current) == is_frozen

    @pytest.mark.parametrize(('slide', 'is_frozen'), [(0.1, True), (0.2, False)])
    def test_it_must_stay_within_half_a_degree(self, slide, is_frozen):
        assert bool(frozen(sliding(held(turning(1, 4)), slide), True).current) == is_frozen

    def test_each_freeze_is_returned_once_also_if_it_has_ended(self):
        moving, detector = turning(1, 3.9), FreezeDetector()
        run = joined(held(turning(0.8, 7.9)), moving, held(moving), moving)
        first, second = detector.observe(windows_of(run), is_unit_known=True)
        assert detector.current is None
        assert (*first, *second) == pytest.approx((1000, 1008, 0.825, 1012, 1016, 1))


def tilt(run):
    detector = TiltDetector(UP)
    detector.ever = False
    for block in blocks_of(run):
        detector.observe(block)
        detector.ever |= bool(detector.current)
    return detector


def bend(degrees, size=1.0, seconds=24):
    run = turning(0.2, seconds)
    push = np.array([0, G * np.tan(np.radians(degrees)), 0])
    return replace(run, force=size * (run.force + push))


class TestTilt:

    @pytest.mark.parametrize(('degrees', 'seconds', 'is_suspected', 'is_found'), [
        (16, 20.4, True, True), (14, 24, False, False), (16, 19.6, True, False)])
    def test_the_angle_and_the_time(self, degrees, seconds, is_suspected, is_found):
        found = tilt(stepped(turning(0, seconds), degrees, at=0, axis=0))
        assert (bool(found.suspected), bool(found.current)) == (is_suspected, is_found)

    def test_it_ends_when_it_no_longer_fills_the_time(self):
        found = tilt(stepped(stepped(turning(0, 48), 20, at=8, axis=0), -20, at=36, axis=0))
        assert found.ever and found.current is None

    def test_it_must_be_most_of_the_time(self):
        level, off = turning(0, 3.9), stepped(turning(0, 3.9), 30, at=0, axis=0)
        assert not tilt(joined(*[level, off] * 10)).ever
        assert tilt(joined(*[level, off, off, off] * 3)).ever

    @pytest.mark.parametrize(('size', 'is_found'), [(1, False), (0.95, False), (0.93, True)])
    def test_a_long_bend_leaves_gravity_on_the_vertical(self, size, is_found):
        assert bool(tilt(bend(20, size)).ever) == is_found

    def test_the_accelerometer_is_calibrated_on_a_straight_course(self):
        straight = turning(0, 4)
        low = replace(straight, force=straight.force * 0.9)
        assert not tilt(joined(low, bend(20, 0.9))).ever
        assert tilt(joined(straight, bend(20, 0.95))).ever

    def test_no_gravity_is_no_tilt(self):
        run = stepped(turning(0, 24), 30, at=0, axis=0)
        assert not tilt(replace(run, force=run.force / 2)).ever


def jumps(run, gyro_scale=1.0, split=None):
    detector = JumpDetector(is_imu=True)
    pieces = [slice(None)] if split is None else [slice(split + 1), slice(split, None)]
    found = []
    for piece in pieces:
        samples = samples_of(part(run, piece))
        found += detector.find(samples, steps_between(samples), gyro_scale).jumps
    return [(round(jump.time - 1000, 2), round(np.degrees(jump.angle))) for jump in found]


class TestJumps:

    @pytest.mark.parametrize(('degrees', 'found'), [
        (20.6, [(6, 21)]), (19.8, []), (-90, [(6, 90)])])
    def test_the_least_jump(self, degrees, found):
        assert jumps(stepped(turning(0, 7, rate=50), degrees, at=6)) == found

    def test_a_step_that_the_gyro_shows_is_none(self):
        run = stepped(turning(0, 7), 40, at=6)
        run.gyro[60, 2] = 7
        assert (jumps(run), jumps(run, gyro_scale=DEGREE)) == ([], [(6, 40)])

    @pytest.mark.parametrize(('missing', 'count'), [(2, 1), (3, 0)])
    def test_a_gap_can_hide_a_turn(self, missing, count):
        run = part(stepped(turning(0, 7), 60, at=6), np.r_[0:60 - missing, 60:70])
        assert len(jumps(run)) == count

    def test_the_first_fix_is_none_but_a_second_is(self):
        run = turning(0, 9)
        assert jumps(stepped(run, 90, at=4.9)) == []
        assert jumps(stepped(run, 90, at=5.1)) == [(5.1, 90)]
        assert jumps(stepped(stepped(run, 90, at=1), 50, at=2)) == [(2, 50)]

    def test_a_filter_that_sends_the_identity_may_take_longer(self):
        run = stepped(turning(0, 30, heading=0), 90, at=20)
        assert jumps(run, split=100) == []
        assert jumps(stepped(run, 1, at=12), split=100) == [(20, 90)]

    def test_a_filter_that_leaves_the_identity_at_once_has_five_seconds_too(self):
        run = stepped(turning(0, 9, heading=0), 1, at=0.5)
        assert jumps(stepped(run, 90, at=4.9)) == []
        assert jumps(stepped(run, 90, at=5.1)) == [(5.1, 90)]

    @pytest.mark.parametrize(('steps', 'count'), [([1, 0, 1, 0, 0], 35), ([1, 1, 0, 1, 0], 0)])
    def test_steps_are_jumps_while_they_are_the_fewer(self, steps, count):
        headings = np.concatenate([[1], 1 + np.cumsum(steps * 18)])
        assert len(jumps(replace(turning(0, 9), q=about(2, headings)))) == count

    def test_a_quaternion_that_is_updated_once_a_second_does_not_jump(self):
        run = turning(1, 12)
        assert jumps(replace(run, q=run.q[np.arange(121) // 10 * 10]), split=78) == []

    @pytest.mark.parametrize(('degrees', 'count'), [(52, 0), (56, 1)])
    def test_a_quaternion_that_was_held_catches_up_by_what_the_gyro_turned(self, degrees, count):
        run = turning(lambda times: 0.9 * (abs(times - 6.3) < 0.5), 8)
        run.q[60:] = run.q[60]  # for 0.6 s, in which the gyro turns by 31 degrees
        assert len(jumps(stepped(run, degrees, at=6.6))) == count

    def test_samples_that_alternate_for_a_while_or_are_random_do_not_jump(self):
        run = turning(0, 9)
        flips = np.isin(np.arange(91), range(61, 80, 2))
        assert len(jumps(replace(run, q=product(about(2, flips), run.q)))) == 3  # at the ends
        assert jumps(replace(run, q=about(2, np.random.default_rng(0).uniform(0, 7, 91)))) == []

    def test_all_are_counted_but_the_first_fix(self):
        run, detector = turning(0, 100), JumpDetector(is_imu=True)
        samples = samples_of(replace(run, q=about(2, 1.0 + np.arange(1001) // 5)))
        found = detector.find(samples, steps_between(samples), 1.0)
        assert (detector.count, found.is_jump.sum(), found.is_skipped.sum()) == (199, 199, 200)

    @pytest.mark.parametrize('split', [59, 60, 61])
    def test_a_spike_is_two_jumps_wherever_a_batch_ends(self, split):
        run = stepped(stepped(turning(0, 7), 90, at=6), -90, at=6.1)
        assert jumps(run, split=split) == [(6, 90), (6.1, 90)]


def stamp_problem(per_second, seconds, fraction):
    checker, n = StampChecker(), np.arange(per_second * seconds + 1)
    checker.observe((5 + n // per_second) * 10**9 + n % per_second * fraction)
    return checker


class TestStamps:

    @pytest.mark.parametrize(('fraction', 'words'), [
        (0, 'whole seconds'), (333, 'milliseconds'), (333_333, 'microseconds')])
    def test_a_lost_fraction_is_named_until_a_true_stamp_comes(self, fraction, words):
        checker = stamp_problem(3, 2, fraction)
        assert checker.problem.code is Code.STAMPS and words in checker.problem.text
        checker.observe(np.array([7_001_000_000, 8_000_000_000]))
        assert checker.problem is None

    @pytest.mark.parametrize('arguments', [(2, 9, 0), (3, 1, 0), (3, 9, 500_000), (1, 9, 0)])
    def test_slow_or_true_stamps_pass(self, arguments):
        assert stamp_problem(*arguments).problem is None

    @pytest.mark.parametrize('seconds', [[0] * 20, [5] * 20, np.repeat([5, 7, 9, 11], 5)])
    def test_zero_or_stuck_stamps_are_not_this(self, seconds):
        checker = StampChecker()
        checker.observe(np.array(seconds) * 10**9)
        assert checker.problem is None


class TestTimes:

    @pytest.mark.parametrize(('stamps', 'times'), [
        ([50, 50.1, 50.2, 50.3], [0, 0.1, 0.2, 0.3]),
        ([50, 50.2, 50.1, 50.3], [0, 0.2, 0.2, 0.3]),
        ([50, 0, 50.2, 50.3], [0, 0.1, 0.2, 0.3]),
        ([0, 0, 0, 0], [0, 0.1, 0.2, 0.3]),
        ([50, 50.6, 50.7, 50.8], [0, 0.6, 0.7, 0.8]),
        ([50, 1e9, 50.2, 50.3], [0, 1, 2, 2.1]),
        ([50, 50.1, 1e9, 1e9 + 0.1], [0, 0.1, 1.1, 1.2])])
    def test_they_never_fall_and_a_wild_stamp_is_no_duration(self, stamps, times):
        timer, stamps = SampleTimer(), np.round(np.array(stamps) * 1e3).astype(int) * 10**6
        arrivals = 50 + np.arange(4) / 10
        found = [*timer.times(stamps[:2], arrivals[:2]), *timer.times(stamps[2:], arrivals[2:])]
        assert np.array(found) - 50 == pytest.approx(times)

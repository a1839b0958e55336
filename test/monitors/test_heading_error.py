"""How soon a heading that leaves its gyro is a fault, and for how long, on a fake clock."""

import math

import numpy as np
import pytest

from quat_euler_node.pipeline.respawn import FRESH, RespawnFile
from quat_euler_node.problems import Code, State
from timeline import Timeline


class Robot:
    """A level robot with a raw, noisy gyro, which first rests for five seconds."""

    def __init__(self, rate=50, rest=5.2, **settings):
        self.line, self.rate = Timeline(**settings), rate
        self.true, self.error, self.gyro_unit = 30.0, 0.0, math.radians(1)
        self._random = np.random.default_rng(0)
        self.drive(rest)

    def drive(self, seconds, spin=0.0, slide=0.0, until_fault=False):
        """Turn and let the error grow, in degrees a second. Return the seconds that it took."""
        for n in range(round(seconds * self.rate)):
            self.line.wait(1 / self.rate)
            if until_fault and self.is_doubtful:
                return n / self.rate
            self.true += spin / self.rate
            self.error += slide / self.rate
            gyro = self._random.normal((0.01, 0, 0.02 + spin * self.gyro_unit), 0.002)
            self.line.send(heading=self.true + self.error, gyro=gyro, force=(0, 0, 9.81))
        return math.inf

    def step(self, degrees):
        self.error += degrees
        return self

    @property
    def is_doubtful(self):
        return State.DOUBTFUL in {problem.state for problem in self.line.status.problems}

    @property
    def codes(self):
        return {p.code for p in self.line.status.problems if p.state is State.DOUBTFUL}


@pytest.mark.parametrize('limit', ['auto', 20, 10])
@pytest.mark.parametrize(('spin', 'slide'), [(36, -36), (90, -90), (0, 8), (20, -8), (4, -4)])
def test_a_freeze_or_a_slide_is_a_fault_within_half_a_second_of_the_limit(spin, slide, limit):
    robot = Robot(max_heading_error_deg=limit)
    robot.drive(2, spin)
    degrees, scale_error = 45 if limit == 'auto' else limit, 0.05 * min(spin, spin + slide)
    seconds = robot.drive(15, spin, slide, until_fault=True)
    assert degrees / abs(slide) <= seconds <= degrees / (abs(slide) - scale_error) + 0.5
    assert robot.codes == {Code.DRIFT if limit == 'auto' else Code.LIMIT}


def test_a_gyro_that_has_agreed_serves_without_a_rest():
    robot = Robot(rest=0)
    robot.drive(8, spin=30)
    assert 1.5 <= robot.drive(5, spin=30, slide=-30, until_fault=True) <= 2


def test_a_gyro_that_has_neither_rested_nor_agreed_proves_nothing():
    assert Robot(rest=0).drive(20, spin=2, slide=3, until_fault=True) == math.inf


def test_with_rates_from_the_quaternion_the_gyro_may_be_in_degrees():
    robot = Robot(rates_from='quaternion')
    robot.gyro_unit = 1
    assert robot.drive(15, spin=30, until_fault=True) == math.inf
    assert robot.drive(5, spin=30, slide=-30, until_fault=True) <= 2


@pytest.mark.parametrize('rate', [5, 50, 1000])
@pytest.mark.parametrize('is_spike', [False, True])
def test_a_jump_is_a_fault_at_the_next_review_at_any_rate(rate, is_spike):
    robot = Robot(rate).step(90)
    robot.drive(1 / rate)
    robot.step(-90 * is_spike).drive(0.2)
    assert robot.codes == {Code.JUMP} and robot.line.value('jumps') >= 1


@pytest.mark.parametrize(('degrees', 'seconds'), [(30, 8), (90, 60)])
def test_a_jump_lasts_for_a_minute_if_it_breaks_the_limit(degrees, seconds):
    robot = Robot(rate=10).step(degrees)
    robot.drive(seconds - 0.5)
    assert robot.codes == {Code.JUMP}
    robot.drive(1.2)
    assert not robot.is_doubtful


def test_a_step_is_a_jump_also_if_the_driver_was_silent_meanwhile():
    robot = Robot()
    robot.line.wait(2)
    robot.step(90).drive(10)
    assert robot.codes == {Code.JUMP}


def test_a_freeze_gets_its_name_later():
    robot = Robot()
    robot.drive(10, spin=36, slide=-36)
    assert robot.codes == {Code.FROZEN}


@pytest.mark.parametrize(('settings', 'codes'), [
    ({'check': False}, set()), ({'check': False, 'max_heading_error_deg': 60}, {Code.LIMIT}),
    ({'max_heading_error_deg': 'none'}, set()), ({'max_heading_error_deg': 75}, set())])
def test_only_a_limit_that_is_given_holds_without_the_check(settings, codes):
    robot = Robot(**settings)
    robot.drive(7, slide=10)
    robot.drive(0.3)
    assert robot.codes == codes
    assert ('by 70° within a minute' in robot.line.status.describe()) == bool(codes)


def test_a_reset_accepts_the_heading_and_a_slide_that_goes_on_comes_back():
    robot = Robot()
    robot.drive(5, slide=10)
    robot.line.input.reset()
    robot.drive(0.3)
    assert 4.5 <= robot.drive(6, slide=10, until_fault=True) <= 5


@pytest.mark.parametrize('accept', ['reset', 'tare'])
@pytest.mark.parametrize('gap', [0, 2])
def test_a_zero_that_is_lost_stays_lost_also_if_the_driver_was_silent(accept, gap):
    robot = Robot(rate=10, tare=True)
    robot.line.wait(gap)
    robot.step(90).drive(65)
    assert 'zero of the tare is lost: the heading has jumped by 90°' in (
        robot.line.status.describe())
    getattr(robot.line.input, accept)()
    robot.drive(0.3)
    assert robot.line.status.state is State.OK


@pytest.mark.parametrize('is_reset', [False, True])
def test_a_zero_that_is_lost_stays_lost_through_respawns(tmp_path, is_reset):
    path, robot = tmp_path / 'state', Robot(rate=10, tare=True)
    path.write_text(FRESH)
    robot.step(90).drive(1)
    if is_reset:
        robot.line.input.reset()
    source = robot.line.input
    for _ in range(2):
        RespawnFile(path).save({}, {'': source})
        line = Timeline(tare=True)
        RespawnFile(path).restore('', line.input)
        source = line.stream(1, 10, heading=120).input
        assert ('zero of the tare is lost' in source.status.describe()) != is_reset
    source.reset()
    assert line.stream(1, 10, heading=120).status.state is State.OK


def test_a_turn_in_a_gap_is_not_said_to_be_a_jump_for_sure():
    robot = Robot()
    robot.line.wait(1.2)
    robot.true += 60
    robot.drive(1)
    assert 'changed by 60° during a gap in the samples. Either' in robot.line.status.describe()


def test_a_jump_that_steps_back_or_ends_a_freeze_loses_no_zero():
    robot = Robot(rate=10, tare=True).step(-30)
    robot.drive(1)
    robot.step(30).drive(1)
    robot.drive(3, spin=12, slide=-12)
    robot.step(36).drive(9)
    assert robot.line.status.state is State.OK


def test_a_steady_turn_through_a_gap_loses_no_zero():
    robot = Robot(tare=True)
    robot.drive(1, spin=30)
    robot.line.wait(3)
    robot.true += 90
    assert robot.drive(2, spin=30, until_fault=True) == math.inf

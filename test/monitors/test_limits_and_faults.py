"""What is a fault, the limits that a user sets, and the faults that stay. On a fake clock."""

from itertools import count
import math

import pytest

from quat_euler_node import Converter
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import SettingError, Settings
from timeline import Timeline, running

ZERO = 0, 0, 0, 0


def fault_times(timeline):
    return [time for time, status in timeline.statuses if status.faults]


def first_fault(timeline, act):
    """Return the seconds from the start of an action to the first review with a fault."""
    start = timeline.forget().time
    act(timeline)
    return fault_times(timeline)[0] - start


def test_there_is_a_fault_from_the_start_until_a_valid_sample():
    timeline = Timeline().stream(0.3, 100, q=ZERO)
    assert all(status.faults for _, status in timeline.statuses)
    assert timeline.status.state is State.DROPPING
    assert not timeline.stream(0.2, 100).status.faults


@pytest.mark.parametrize(('code', 'state', 'is_fault'), [
    (Code.LOST_IN_QUEUE, State.DROPPING, False), (Code.NODE_STALLED, State.STALLED, False),
    (Code.GAP, State.DROPPING, False), (Code.MIXED_QOS, State.OK, False),
    (Code.LATE, State.LATE, True), (Code.JUMP, State.DOUBTFUL, True),
    (Code.SIMULATION_PAUSED, State.PAUSED, True), (Code.NO_PUBLISHER, State.WAITING, True),
    (Code.BAD_SUBSCRIPTION, State.MISCONFIGURED, True), (Code.SILENT, State.STALE, True)])
def test_a_fault_counts_also_behind_a_worse_state(code, state, is_fault):
    timeline = running().send(q=ZERO).send()
    context = timeline.clock.context(1, True, False)
    status = timeline.input.review(context, [Problem(code, state, '')])
    assert State.DROPPING in [problem.state for problem in status.problems]
    assert bool(status.faults) == is_fault


@pytest.mark.parametrize('phase', [0.0, 0.05, 0.1, 0.15])
@pytest.mark.parametrize('max_age', [0.1, 0.5, 2])
@pytest.mark.parametrize('what', ['silence', 'invalid samples', 'both'])
def test_no_valid_sample_for_max_age_is_a_fault_at_the_next_review(what, max_age, phase):
    def act(timeline):
        seconds = {'silence': 0, 'invalid samples': 3, 'both': max_age * 0.9}[what]
        timeline.stream(seconds, 100, q=ZERO).wait(3)

    timeline = running(3 + phase, max_age=max_age)
    assert -0.002 < first_fault(timeline, act) - max_age < 0.201
    assert not timeline.stream(0.5, 100).status.faults


def test_invalid_samples_among_good_ones_are_no_fault():
    timeline, numbers = running(), count()
    timeline.stream(5, 100, lambda: {'q': (0, 0, 0, next(numbers) % 2)})
    assert timeline.states()[-1] is State.DROPPING and not fault_times(timeline)


@pytest.mark.parametrize(('limit', 'rate', 'is_broken'), [
    (50, 100, False), (50, 50, False), (50, 48, True), (10, 10, False), (10, 9, True),
    (1, 1, False), (1, 0.9, True), (500, 1000, False), (500, 490, True)])
def test_min_rate(limit, rate, is_broken):
    timeline = Timeline(min_rate=limit, check=False).stream(30 / limit + 3, rate)
    assert bool(timeline.times(Code.LIMIT)) == bool(timeline.status.faults) == is_broken
    if is_broken:
        assert timeline.status.state is State.DROPPING
        assert f'min_rate, which is {limit} a second (the worst so far: {rate:.1f})' in (
            timeline.status.describe())


def test_min_rate_counts_valid_samples_over_a_second_and_recovers():
    timeline, numbers = running(min_rate=60), count()
    seconds = first_fault(
        timeline, lambda _: timeline.stream(3, 100, lambda: {'q': (0, 0, 0, next(numbers) % 2)}))
    assert seconds == pytest.approx(0.9, abs=0.11)
    assert not timeline.stream(0.6, 100).status.faults


def test_a_stall_of_the_node_does_not_break_min_rate():
    timeline = running(min_rate=80).wait(1, ticks=False)
    for n in range(100):
        timeline.send(age=1 - n / 100)
    assert State.STALLED in timeline.stream(2, 100).states() and not fault_times(timeline)


@pytest.mark.parametrize('values', [
    {}, {'convention': 'sxzx'}, {'axes': 'ned', 'convention': 'aviation'}, {'axes': 'unity'},
    {'mount_rpy_deg': [180, 10, 90], 'inverse': True}, {'check': False}])
@pytest.mark.parametrize(('attitude', 'bank', 'tilt'), [
    (29, 0, None), (-31, 0, 31), (0, 180, 180), (90, 0, 90), (25, 25, 34.8), (20, -20, None)])
def test_max_tilt(values, attitude, bank, tilt):
    reading = {name: values[name] for name in values.keys() - {'convention', 'check'}}
    q = Converter(degrees=True, **reading).quaternion((70, attitude, bank))
    timeline = Timeline(max_tilt_deg=30, **values).stream(1, 10, q=q)
    assert timeline.status.state is (State.DOUBTFUL if tilt else State.OK)
    if tilt:
        assert f'is {tilt:.1f}°, and max_tilt_deg is 30' in timeline.status.describe()


def test_one_tilted_sample_is_a_fault_for_one_review():
    timeline = running(max_tilt_deg=30, check=False).send(q=(1, 0, 0, 1)).stream(1, 100)
    assert timeline.states() == [State.DOUBTFUL, State.OK] and len(fault_times(timeline)) == 1


def test_a_latched_sample_stays_tilted_until_its_mount_is_set():
    timeline = Timeline(latched=True, max_tilt_deg=30).send(q=(1, 0, 0, 0)).wait(9)
    assert timeline.status.state is State.DOUBTFUL
    source = timeline.input
    source.calibration.set_settings(source.settings.updated({'mount_rpy_deg': [180, 0, 0]}))
    assert timeline.wait(0.2).status.state is State.OK


@pytest.mark.parametrize(('axes', 'variances', 'is_broken'), [
    ('enu', (9, 9, math.radians(9.9) ** 2), False), ('enu', (0, 0, math.radians(86) ** 2), True),
    ('y_up', (0, math.radians(86) ** 2, 0), True), ('y_up', (9, 1e-4, 9), False)])
def test_max_stddev(axes, variances, is_broken):
    timeline = Timeline(max_stddev_deg=10, axes=axes, check=False)
    status = timeline.stream(1, 10, variances=variances).status
    assert bool(status.faults) == ('is 86.0°, and max_stddev_deg is 10' in status.describe())
    assert bool(status.faults) == is_broken


@pytest.mark.parametrize('variance', [0, math.nan])
def test_max_stddev_says_when_it_has_nothing_to_go_by(variance):
    status = Timeline(max_stddev_deg=10).stream(1, 10, variances=(0, 0, variance)).status
    (problem,) = status.problems
    assert status.state is State.OK and 'max_stddev_deg has no effect' in problem.text


@pytest.mark.parametrize(
    'name', ['min_rate', 'max_heading_error_deg', 'max_tilt_deg', 'max_stddev_deg', 'on_fault'])
@pytest.mark.parametrize('value', [0, -5, 'inf', 'nan', True, '10 deg', [3]])
def test_a_wrong_value_gets_one_line(name, value):
    with pytest.raises(SettingError, match=f'^{name} is .*; it takes [^\n]*$'):
        Settings().updated({name: value})


@pytest.mark.parametrize('clear', ['reset', 'tare'])
def test_with_stop_a_fault_stays_with_its_reason_until_it_is_cleared(clear):
    timeline = running(on_fault='stop').wait(2).stream(60, 10)
    assert timeline.status.state is State.DOUBTFUL
    assert 'until a reset or a tare. The input was stale: The' in timeline.status.describe()
    getattr(timeline.input, clear)()
    assert timeline.forget().stream(2, 10).stayed_ok()


def test_with_stop_the_faults_of_the_start_do_not_stay():
    timeline = Timeline(on_fault='stop').wait(5).stream(1, 100, q=ZERO).stream(3, 100)
    assert timeline.status.state is State.OK


@pytest.mark.parametrize('on_fault', ['report', 'withhold'])
def test_without_stop_a_fault_clears(on_fault):
    assert running(on_fault=on_fault).wait(2).stream(3, 100).status.state is State.OK


def test_a_fault_that_still_holds_comes_back_after_a_reset_and_stays_again():
    timeline = running(on_fault='stop').wait(2)
    timeline.input.reset()
    timeline.forget().wait(1).stream(5, 100)
    assert all(status.faults for _, status in timeline.statuses)


def test_a_reset_gives_a_check_that_has_failed_another_try(guarded_errors):
    timeline = running()
    with timeline.input.guard:
        raise ValueError
    assert timeline.stream(9, 100).status.state is State.DOUBTFUL
    timeline.input.reset()
    assert timeline.stream(0.2, 100).status.state is State.OK
    guarded_errors.clear()

"""The choice between stamps and times of arrival."""

import math

import numpy as np
import pytest

from drives import (
    EXACT,
    against_fixes,
    against_heading,
    against_track,
    car,
    corners,
    slalom,
    timeline,
)
from quat_euler_node.checks.references.timelines import Fingerprints, Timeline, choose_clock
from quat_euler_node.checks.series import TimeBase

TIMES = 1000.01 + np.arange(400) / 20


def choice(stamps, arrivals=TIMES):
    first, second = timeline(TIMES, TIMES), timeline(arrivals, TIMES, stamps)
    found, swapped = choose_clock(first, second), choose_clock(second, first)
    assert found.clock is swapped.clock
    return found


@pytest.mark.parametrize('shift', [1.9, -1.9])
def test_stamps_within_a_lag_of_each_other_are_used(shift):
    assert choice(TIMES + shift) == (TimeBase.STAMPS, 0)


@pytest.mark.parametrize('shift', [2.1, -18, 1e9])
def test_stamps_of_different_clocks_are_not(shift):
    assert choice(TIMES + shift) == (TimeBase.ARRIVALS, pytest.approx(abs(shift)))


def test_a_few_late_messages_are_no_other_clock():
    stamps = TIMES - 5 * (TIMES < TIMES[0] + 1.5)
    assert choice(stamps).clock is TimeBase.STAMPS
    assert choice(TIMES - 5 * (TIMES < TIMES[0] + 2.5)).clock is TimeBase.ARRIVALS


@pytest.mark.parametrize('stamps', [TIMES * 0, TIMES * 0 + 5, np.floor(TIMES), 1 + TIMES % 10])
def test_stamps_that_are_no_times_are_not_used(stamps):
    found = choice(stamps)
    assert found.clock is TimeBase.ARRIVALS and math.isnan(found.apart)


@pytest.mark.parametrize('speed', [0.2, 50])
def test_a_simulation_may_run_at_any_speed(speed):
    both = [timeline(5000 + TIMES / speed, TIMES, TIMES) for _ in range(2)]
    assert choose_clock(*both).clock is TimeBase.STAMPS


def test_topics_that_never_arrive_together_keep_their_stamps():
    assert choice(TIMES, arrivals=TIMES + 100).clock is TimeBase.STAMPS


def test_each_clock_gives_the_values():
    kept = timeline(np.array([1.0, 2, 3]), np.array([7.0, 8, 9]), np.array([0, 20.0, 21]))
    by_stamp, by_arrival = kept.series(TimeBase.STAMPS), kept.series(TimeBase.ARRIVALS)
    assert (by_stamp.times.tolist(), by_stamp.values.tolist()) == ([20, 21], [[8], [9]])
    assert (by_arrival.times.tolist(), by_arrival.values.tolist()) == ([1, 2, 3], [[7], [8], [9]])
    assert kept.stamps().values.tolist() == [0, 20, 21]


def test_a_result_says_that_it_used_the_arrivals():
    drive = slalom()
    heading, (times, values) = drive.heading(lag=0.3), drive.heading()
    result = against_heading(heading, (times, values, times - 3600))
    assert (result.time_base, result.outcome) == (TimeBase.ARRIVALS, 'agrees')
    assert result.figures.lag_s == pytest.approx(0.3, abs=0.02)
    assert 'different clocks, 3,600.0 s apart. The times of arrival' in result.notes[0]
    assert 'cannot be compared' in against_heading(heading, (times, values, times * 0)).notes[0]
    assert against_heading(heading, (times, values)).notes == []


def test_a_topic_with_no_stamps_has_one_clock_with_its_own_track():
    drive = corners()
    heading, track = drive.heading(), drive.track(**EXACT)
    result = against_track((*heading, heading[0] * 0), (*track, track[0] * 0))
    assert result.outcome == 'agrees' and len(result.notes) == 1


@pytest.mark.parametrize('stray', [31, 1e9, -500])
def test_one_stray_stamp_costs_one_or_two_samples(stray):
    times, kept = TIMES[::4], Timeline(1)
    stamps = times + stray * (np.arange(100) == 49)
    for part in slice(0, 50), slice(50, 100):
        kept.add(stamps[part], times[part], times[part])
    series = kept.series(TimeBase.STAMPS)
    assert len(series) >= 98 and series.times.tolist() == series.values[:, 0].tolist()


@pytest.mark.parametrize('seconds', [2.5, 5.6, -5.6, 18])
def test_the_motion_tells_a_late_topic_from_another_clock(seconds):
    drive = car(0, 100)
    heading = drive.heading(rate=5, lag=0.3)
    for against, (times, values) in (
            (against_heading, drive.heading(rate=5)), (against_fixes, drive.fixes(rate=2))):
        late = against(heading, (times + seconds, values, times))
        other_clock = against(heading, (times, values, times + seconds))
        assert (late.time_base, other_clock.time_base) == (TimeBase.STAMPS, TimeBase.ARRIVALS)
        assert f'arrives {abs(seconds):.1f} s after the other' in late.notes[-1]
        assert (late.outcome, other_clock.outcome) == ('agrees', 'agrees')
        assert late.figures == other_clock.figures == against(heading, (times, values)).figures


def test_a_late_topic_on_another_clock_is_undecided():
    drive = slalom()
    times, values = drive.heading()
    result = against_heading(drive.heading(), (times + 5.6, values, times + 1000))
    assert (result.outcome, result.findings) == ('undecided', []) and 'neither' in result.notes[0]


def fingerprints(quaternions):
    kept = Fingerprints()
    for part in np.array_split(quaternions, 3):
        kept.add(part)
    return kept


@pytest.mark.parametrize(('count', 'step'), [(100, 1), (1000, 50), (50_000, 100)])
def test_repeated_quaternions_are_known_at_any_rate(count, step):
    first, other = np.random.default_rng(0).normal(size=(2, count, 4))
    copy = -first[::step].astype(np.float32).repeat(2, axis=0)
    mixed = np.vstack([first[:count // 3], other[count // 3:]])
    found = [fingerprints(each).are_shared(fingerprints(first)) for each in (copy, other, mixed)]
    assert found == [True, False, False] and fingerprints(first).are_shared(fingerprints(copy))
    assert not fingerprints(first[:9]).are_shared(fingerprints(first))

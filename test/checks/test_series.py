"""A series in bounded memory, and the comparison of two."""

import numpy as np
import pytest

from quat_euler_node.checks.series import (
    Series,
    SeriesRecorder,
    Slide,
    deviation,
    largest_slide,
    paired,
    unwrapped,
    wrapped,
)


def series(times, values, segments=None):
    segments = np.zeros(len(times), int) if segments is None else np.array(segments)
    return Series(np.array(times, float), np.array(values, float), segments)


def recorded(times, batch=1000, **options):
    """Return a recorder that was given each time as its own value."""
    recorder, times = SeriesRecorder(**options), np.array(times, float)
    for start in range(0, len(times), batch):
        recorder.add(times[start:start + batch], times[start:start + batch])
    return recorder


@pytest.mark.parametrize('batch', [1, 3, 1000])
def test_the_first_sample_of_each_interval_is_kept(batch):
    kept = recorded(np.arange(1000) / 100 + 0.035, batch).series()
    assert kept.times == pytest.approx([0.035, *np.arange(1, 101) / 10 + 0.005])
    assert kept.values.tolist() == kept.times[:, None].tolist()
    assert kept.is_joined.all() and kept.seconds == pytest.approx(9.97)


@pytest.mark.parametrize(('period', 'step', 'is_gap'), [
    (0.01, 0.49, False), (0.01, 0.51, True), (1, 3.4, False), (1, 3.6, True), (2, 4.9, False),
    (2, 5.1, True)])
@pytest.mark.parametrize('batch', [1, 1000])
def test_what_a_gap_is_follows_from_the_rate(period, step, is_gap, batch):
    before = np.arange(50) * period
    kept = recorded([*before, *(before + before[-1] + step)], batch).series()
    assert (~kept.is_joined).sum() == is_gap


def test_the_longest_step_can_be_given():
    recorder = recorded([0, 0.25, 0.5, 1, 1.25])
    assert recorder.series(max_gap=0.25).is_joined.tolist() == [True, True, False, True]
    assert recorder.series(max_gap=0.5).is_joined.all()


def test_a_restart_of_the_other_clock_changes_nothing():
    recorder = recorded([0.01, 0.11])
    recorder.restart()
    recorder.add(np.array([0.21]), np.array([0.0]))
    assert (recorder.restarts, recorder.series().times.tolist()) == (0, [0.01, 0.11, 0.21])
    assert recorder.series().is_joined.all()


def test_times_go_on_rising_after_a_restart():
    recorder = SeriesRecorder()
    for times in np.array([[10, 10.25], [9, 9.25], [3, 3.25]]):
        recorder.restart()
        recorder.add(times, times)
    kept = recorder.series()
    assert recorder.restarts == 2 and kept.times.tolist() == [10, 10.25, 11.25, 11.5, 12.5, 12.75]
    assert kept.values[:, 0].tolist() == [10, 10.25, 9, 9.25, 3, 3.25]
    assert kept.is_joined.tolist() == [True, False, True, False, True]


def test_a_sample_out_of_order_is_left_out():
    recorder = recorded([10, 10.25, 3, 10.25, 10.5])
    assert recorder.restarts == 0 and recorder.series().values[:, 0].tolist() == [10, 10.25, 10.5]


def test_thinning_bounds_the_points_and_keeps_the_gaps():
    times = np.arange(20_000) / 20 + 0.01
    recorder = recorded(np.delete(times, slice(3001, 3021)), batch=77, max_points=100)
    kept = recorder.series()
    assert recorder.interval == pytest.approx(12.8)
    assert kept.times == pytest.approx(np.arange(79) * 12.8 + 0.01)
    assert np.flatnonzero(~kept.is_joined).tolist() == [11]


def test_old_points_are_forgotten_and_not_thinned():
    recorder = recorded(np.arange(4000) / 4, batch=7, keep_seconds=10, max_points=100)
    assert recorder.series().times.tolist() == (np.arange(3959, 4000) / 4).tolist()


def test_an_empty_series_can_be_compared():
    empty = SeriesRecorder().series().column(0)
    for pair in (empty, series([0, 1], [0, 5])), (series([0, 1], [0, 5]), empty), (empty, empty):
        assert deviation(*pair)[1:] == (0, (0, 0, 0))


def test_nothing_is_interpolated_in_a_gap_or_beyond_the_ends():
    known = series([0, 1, 5, 6], [0, 10, 20, 40], [0, 0, 1, 1])
    found = known.at(np.array([-1, 0.5, 1, 3, 5.5, 7]))
    assert found.values == pytest.approx([np.nan, 5, 10, np.nan, 30, np.nan], nan_ok=True)
    assert found.segments[[1, 2, 4]].tolist() == [0, 0, 1]
    assert (known.seconds, known.period, series([3], [0]).period) == (2, 1, 0)
    assert series([3, 5], [0, 0]).period == 2


def test_a_pair_has_the_times_of_the_slower():
    fast, slow = series(range(7), [0, 1, 4, 9, 16, 25, 36]), series([2, 5, 8], [1, 2, 3])
    assert paired(fast, slow).values.tolist() == [[4, 1], [25, 2]]
    assert paired(slow, fast).values.tolist() == [[1, 4], [2, 25]]


def test_what_happens_in_a_gap_is_not_counted():
    heading = series(range(6), [100, 103, 101, 500, 504, 490], [0, 0, 0, 1, 1, 1])
    for sign, pair in (1, (heading, series(range(6), [7] * 6))), (
            -1, (series(range(6), [7] * 6), heading)):
        comparison = deviation(*pair)
        assert (sign * comparison.difference.values).tolist() == [0, 3, 1, 1, 5, -9]
        assert comparison[1:] == (14, Slide(-14 * sign, 4, 5))


def test_a_slide_lasts_a_minute_at_most():
    assert largest_slide(series([0, 30, 60, 61, 200], [0, 20, 40, 55, -90])) == (40, 0, 60)
    assert largest_slide(series([3], [9])) == (0, 3, 3)


@pytest.mark.parametrize(('degrees', 'is_drift'), [(45, False), (45.1, True), (-45.1, True)])
def test_drift_is_a_slide_of_over_45_degrees(degrees, is_drift):
    assert Slide(degrees, 0, 60).is_drift == is_drift


def test_unwrapping_carries_on():
    assert unwrapped(np.array([170.0, -170, 9, -175]), 890).tolist() == [890, 910, 1089, 1265]
    assert wrapped(np.array([-180, 180, 181, 720, -190])).tolist() == [180, 180, -179, 0, 170]

"""Many seeded IMUs: the healthy ones raise no alarm, and each fault is named and fixed."""

from judged import judged
import numpy as np
import pytest

from motions import FAULTS, HARD_KINDS, KINDS, MORE_KINDS, odometry, simulate, without_gravity

# A turn about one axis shows only some faults: with the others, a commoner one fits too.
ON_A_FLOOR = 'w first', 'w third', 'inverse', 'z down', 'w first, z down', 'deg/s', 'scale'


@pytest.mark.parametrize(('kind', 'runs'), [
    *[(kind, 175) for kind in KINDS], *[(kind, 30) for kind in MORE_KINDS]])
def test_healthy_runs_raise_no_alarm(kind, runs):
    results = [judged(simulate(kind, seed, seconds=14)) for seed in range(runs)]
    assert [seed for seed, result in enumerate(results) if result.doubts] == []
    assert {result.result for result in results} == {
        'undecided' if kind == 'rest' else 'consistent'}


@pytest.mark.parametrize('kind', HARD_KINDS)
def test_shaken_slow_and_lively_runs_raise_no_alarm_and_their_faults_are_found(kind):
    seconds = 80 if kind == 'slow' else 14
    runs = [simulate(kind, seed, seconds, rate=10 * (kind == 'slow')) for seed in range(25)]
    results = [judged(run) for run in runs]
    assert [seed for seed, result in enumerate(results) if result.doubts or result.kinds] == []
    assert np.mean([result.result == 'consistent' for result in results]) >= 0.9
    named = []
    for fault in 'inverse', 'z down', 'deg/s', 'frozen':
        put_in, kinds, settings = FAULTS[fault]
        found = [judged(put_in(run)) for run in runs[:5]]
        assert {result.result for result in found} == {'inconsistent'}
        named += [(result.kinds, result.settings) == (kinds, settings) for result in found]
    assert np.mean(named) >= 0.95


@pytest.mark.parametrize('kind', KINDS + MORE_KINDS)
def test_long_runs_slow_topics_and_removed_gravity_raise_no_alarm(kind):
    runs = [simulate(kind, seed, seconds=75, rate=10) for seed in range(2)]
    runs += [simulate(kind, seed, seconds=14, rate=5) for seed in range(4)]
    if kind != 'drone':  # which has no drag here, and so accelerates for ever
        runs += [without_gravity(simulate(kind, seed, seconds=30)) for seed in range(6)]
    results = [judged(run) for run in runs]
    assert [n for n, result in enumerate(results) if result.doubts or result.kinds] == []


def test_odometry_whose_twist_lags_raises_no_alarm():
    results = [judged(odometry(seed), is_imu=False) for seed in range(100)]
    assert [seed for seed, result in enumerate(results) if result.doubts or result.kinds] == []


@pytest.mark.parametrize('fault', FAULTS)
def test_a_fault_is_named_within_ten_seconds_and_its_settings_fix_it(fault):
    put_in, kinds, settings = FAULTS[fault]
    motions = 'hand', 'drone', *['floor', 'car'] * (fault in ON_A_FLOOR)
    runs = [put_in(simulate(kind, seed, seconds=14)) for kind in motions for seed in range(13)]
    results = [judged(run) for run in runs]
    right = [(r.kinds, r.settings) == (kinds, settings) and min(r.doubts) <= 10 for r in results]
    assert np.mean(right) >= 0.98
    for result in results:
        advised = [doubt.fix for doubts in result.doubts.values() for doubt in doubts]
        assert all(fix in ({}, result.settings) for fix in advised)
    for run in runs[::4] if settings else ():
        fixed = judged(run, **settings)
        assert (fixed.result, fixed.doubts) == ('consistent', {})

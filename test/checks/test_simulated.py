"""Seeded IMUs: the sound ones raise no alarm, and each fault is named and mended."""

from dataclasses import replace

from judged import judged
import numpy as np
import pytest

from motions import FAULTS, KINDS, about, odometry, product, simulate

# A turn about one axis shows only some faults: with the others, the data fit a commoner reading.
ON_A_FLOOR = 'w first', 'w third', 'inverse', 'z down', 'w first, z down', 'deg/s', 'scale'


@pytest.mark.parametrize('kind', KINDS)
def test_sound_runs_raise_no_alarm(kind):
    results = [judged(simulate(kind, seed, seconds=14)) for seed in range(175)]
    assert [seed for seed, result in enumerate(results) if result.doubts] == []
    assert {result.verdict for result in results} == {
        'undecided' if kind == 'rest' else 'consistent'}


def test_odometry_whose_twist_lags_raises_no_alarm():
    results = [judged(odometry(seed)) for seed in range(100)]
    assert not any(result.doubts or result.findings for result in results)


@pytest.mark.parametrize('fault', FAULTS)
def test_a_fault_is_named_within_ten_seconds_and_its_settings_mend_it(fault):
    put_in, kinds, settings = FAULTS[fault]
    motions = 'hand', 'drone', *['floor', 'car'] * (fault in ON_A_FLOOR)
    runs = [put_in(simulate(kind, seed, seconds=14)) for kind in motions for seed in range(13)]
    results = [judged(run) for run in runs]
    right = [(r.kinds, r.settings) == (kinds, settings) and min(r.doubts) <= 10 for r in results]
    assert np.mean(right) >= 0.98
    for run in runs[::4] if settings else ():
        mended = judged(run, **settings)
        assert (mended.verdict, mended.doubts) == ('consistent', {})


def test_the_doubt_clears_when_the_fault_ends():
    run = simulate('hand', 0, seconds=40)
    run.q[:len(run.q) // 2] = run.q[0]
    doubts = judged(run).doubts
    assert doubts[15][0].code.value == 'frozen' and max(doubts) < 30


@pytest.mark.parametrize(('change', 'words'), [
    (lambda run: simulate('rest', 0), 'too little motion. Tilt it and turn it'),
    (lambda run: replace(run, gyro=run.gyro * 0), 'no angular velocity'),
    (lambda run: replace(run, gyro=run.gyro * np.nan), 'no angular velocity'),
    (lambda run: replace(run, force=run.force * 0.01), 'no gravity'),
])
def test_too_little_evidence_is_undecided_and_says_what_it_did_find(change, words):
    result = judged(change(simulate('hand', 0)))
    assert (result.verdict, result.doubts) == ('undecided', {})
    assert words in ' '.join(result.notes) and result.evidence


def test_a_scale_that_passes_is_called_loose():
    run = simulate('floor', 0)
    assert 'loose' in judged(replace(run, gyro=run.gyro * 1.5)).notes[0]
    assert 'loose' not in ' '.join(judged(run).notes)


def test_only_a_flat_floor_leaves_it_open_whose_sign_is_wrong():
    floor, hand = (judged(FAULTS['inverse'][0](simulate(kind, 0))) for kind in ('floor', 'hand'))
    assert 'gyro with the wrong sign looks the same' in floor.findings[0].text
    assert 'wrong sign' not in hand.findings[0].text


def test_an_accelerometer_with_the_wrong_sign_is_said_to_look_like_z_down():
    run = simulate('hand', 0)
    (finding,) = judged(replace(run, force=-run.force)).findings
    assert finding.kind == 'z_down' and 'wrong sign looks the same' in finding.text


def test_a_ned_world_with_a_ros_body_gets_its_own_axes():
    run = simulate('hand', 0)
    result = judged(replace(run, q=product(about(0, np.pi), run.q)))
    assert result.settings == {'axes': 'ned/flu'}


def test_a_sensor_on_its_side_gets_a_mount_and_no_finding():
    results = [judged(simulate('side', seed)) for seed in range(12)]
    assert {result.mount for result in results} == {(90, 0, 0), (180, 0, 0), (0, -90, 0)}
    assert judged(simulate('floor', 0)).mount == (0, 0, 0)

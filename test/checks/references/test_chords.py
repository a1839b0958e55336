"""Cutting a track into chords, and turning fixes into metres."""

import numpy as np
import pytest

from quat_euler_node.checks.references.chords import (
    GNSS_CHORD,
    ODOMETRY_CHORD,
    cut_into_chords,
    east_and_north,
)
from quat_euler_node.checks.series import Series


def series(values, period=1.0, gap_after=np.inf):
    indexes = np.arange(len(values))
    return Series(indexes * period, np.array(values, float), (indexes > gap_after) * 1)


def eastwards(metres, **options):
    return series(np.column_stack([metres, np.zeros(len(metres))]), **options)


def spans(track, size=GNSS_CHORD):
    chords = cut_into_chords(track, size)
    return list(zip(chords.starts.tolist(), chords.ends.tolist(), strict=True))


def test_a_chord_has_a_length_and_lasts_a_second():
    assert spans(eastwards(np.arange(14))) == [(0, 6), (6, 12)]
    assert spans(eastwards(np.arange(10) * 10, period=0.25)) == [(0, 4), (4, 8)]
    assert spans(eastwards(np.arange(10) / 8), ODOMETRY_CHORD) == [(0, 4), (4, 8)]
    assert spans(eastwards([])) == spans(eastwards([0])) == []


@pytest.mark.parametrize(('size', 'speed', 'count'), [
    (GNSS_CHORD, 0.31, 2), (GNSS_CHORD, 0.29, 0), (ODOMETRY_CHORD, 0.051, 4),
    (ODOMETRY_CHORD, 0.049, 0)])
def test_creeping_is_standing(size, speed, count):
    assert len(spans(eastwards(np.arange(42) * speed), size)) == count


def test_no_chord_spans_a_gap():
    assert spans(eastwards(np.arange(12), gap_after=3)) == [(4, 10)]


@pytest.mark.parametrize(('jump', 'expected'), [(2.9, [(0, 6), (6, 12)]), (3.1, [(4, 10)])])
def test_no_chord_spans_a_jump(jump, expected):
    assert spans(series([(east, jump * (east > 3)) for east in range(13)])) == expected


def test_in_a_noisy_track_a_jump_must_stand_out():
    track = series([(10 * east, 4 * (east % 3 == 0)) for east in range(13)])
    assert len(spans(track)) == 12
    track.values[7:, 1] += 30
    assert len(spans(track)) == 11


def test_the_heading_along_a_chord_is_weighted_by_the_way():
    chords = cut_into_chords(eastwards([0, 0, 0, 2, 4, 6, 8, 10, 12, 14, 16, 18]), GNSS_CHORD)
    heading = series(720 + np.array([-50, -50, 10, 10, 10, 10, 20, 30, 40, 50, 60, 70]))
    assert chords.middles.tolist() == [3.5, 6.5, 9.5] and chords.vectors.tolist() == [6, 6, 6]
    assert chords.headings(heading).values == pytest.approx([730, 745, 775])
    late = chords.headings(heading, lag=1).values
    assert late[1] == pytest.approx(755) and np.isnan(late[2])


@pytest.mark.parametrize(('turn', 'is_used'), [(88, True), (95, False)])
def test_a_chord_round_a_corner_has_no_heading(turn, is_used):
    chords = cut_into_chords(eastwards(np.arange(49) / 8, period=0.25), GNSS_CHORD)
    found = chords.headings(series([0, turn], period=12)).values
    assert found == pytest.approx([turn / 2 if is_used else np.nan], nan_ok=True)


@pytest.mark.parametrize(('latitude', 'east', 'north'), [
    (0, 111.319, 110.574), (-45, 78.847, 111.132), (75, 28.902, 111.618)])
def test_a_thousandth_of_a_degree_in_metres(latitude, east, north):
    metres = east_and_north(series([(latitude, 179.9995), (latitude + 0.001, 180.0005)])).values
    assert metres.ravel() == pytest.approx([0, 0, east, north], abs=0.005)
    assert not len(east_and_north(eastwards([])))

"""Two sources that alternate, against one wheel that spins."""

from itertools import accumulate
import random

from forest import about_z
import pytest

from quat_euler_node.core.alternation import Alternation


def seen(headings, may_spin=True):
    alternation = Alternation()
    if not may_spin:
        alternation.may_spin = False
    for degrees in headings:
        alternation.see(about_z(degrees))
    return alternation


@pytest.mark.parametrize('degrees', [10.1, 90, 134, 136, 150, 175, 180])
@pytest.mark.parametrize('pattern', [(0, 1), (0, 0, 0, 1)])
def test_two_sources_on_a_turning_robot(degrees, pattern):
    headings = [n / 50 + degrees * source for n, source in enumerate(pattern * 20)]
    assert seen(headings).review(0) == pytest.approx(degrees, abs=0.05)


def test_small_jumps_are_shaking():
    assert seen([0, 9.9] * 50).review(0) == 0


@pytest.mark.parametrize(('degrees', 'may_spin', 'needed'), [
    (134, True, 8), (136, True, 18), (136, False, 8)])
def test_how_many_samples_it_takes(degrees, may_spin, needed):
    headings = [0, degrees] * 10
    assert seen(headings[:needed - 1], may_spin).review(0) == 0
    assert seen(headings[:needed], may_spin).review(0) == pytest.approx(degrees)


@pytest.mark.parametrize('step', [30, 120, 150, 165, 175, 178.5, 181.5, 200, 345])
def test_a_wheel_is_no_conflict(step):
    assert seen([n * step for n in range(100)]).review(0) == 0


def test_nor_is_one_whose_speed_varies_around_half_a_revolution():
    rng = random.Random(0)
    assert seen(accumulate(rng.gauss(178, 4) for _ in range(1000))).review(0) == 0


def test_the_doubt_ends_after_a_pause():
    alternation = seen([0, 30] * 10)
    assert [round(alternation.review(now)) for now in (10, 15, 15.1)] == [30, 30, 0]


@pytest.mark.parametrize(('forward', 'is_conflict'), [(39, True), (46, False)])
def test_a_return_ends_within_a_third_of_its_size(forward, is_conflict):
    assert bool(seen(accumulate([forward, -30] * 10)).review(0)) == is_conflict


def test_large_jumps_must_be_returns_many_times_in_a_row():
    assert seen([0, 150] * 6 + [-55, 95] * 6).review(0) == 0
    assert seen([0, 150] * 6 + [0, 150] * 6).review(0) == pytest.approx(150)

"""The history of one link: what it keeps, and when it takes its clock to have jumped."""

from forest import about_z
import pytest

from quat_euler_node.frames.history import MAX_HELD, LinkHistory
from quat_euler_node.frames.time_cache import MAX_TRANSFORMS, TimeCache
from quat_euler_node.frames.transform import Transform


def ns(*seconds):
    return [round(each * 1e9) for each in seconds]


def add(history, seconds, now=0.0, degrees=0):
    return history.add(*ns(seconds), Transform('map', about_z(degrees)), now)


def history_of(*stamps):
    history = LinkHistory()
    for seconds in stamps:
        add(history, seconds)
    return history


def test_a_cache_interpolates_and_does_not_extrapolate():
    cache = TimeCache()
    assert cache.get(10) is None
    assert cache.insert(50, Transform('map', about_z(99), (0, 0, 0)))
    assert not cache.insert(50, Transform('map', about_z(40), (5, 2, -1)))
    assert cache.insert(10, Transform('map', about_z(0), (1, 2, 3)))
    assert cache.get(9) is cache.get(51) is None
    assert cache.get(10).translation == (1, 2, 3)
    assert cache.get(20).translation == pytest.approx((2, 2, 2))
    assert cache.get(20).rotation == pytest.approx(about_z(10))
    assert [cache.has(stamp) for stamp in (9, 10, 20, 50, 51)] == [False, True, False, True, False]


def test_a_cache_keeps_ten_seconds():
    assert history_of(*range(1, 13)).stamps == ns(*range(1, 13))
    assert history_of(*range(1, 14)).stamps == ns(*range(3, 14))


def test_a_cache_keeps_a_bounded_number():
    cache, transform = TimeCache(), Transform('map')
    for stamp in range(MAX_TRANSFORMS):
        cache.insert(stamp, transform)
    assert len(cache.stamps) == 20_000
    cache.insert(MAX_TRANSFORMS, transform)
    assert (cache.stamps[0], len(cache.stamps), len(cache.transforms)) == (2001, 18_000, 18_000)


def test_a_transform_composes_and_inverts():
    child = Transform('b', about_z(10), (1, 2, 3))
    pose = child.then(Transform('a', about_z(90), (10, 20, 30)))
    assert pose.parent == 'a' and pose.rotation == pytest.approx(about_z(100))
    assert pose.translation == pytest.approx((8, 21, 33))
    back = pose.then(pose.inverse('c'))
    assert back.parent == 'c'
    assert (*back.rotation, *back.translation) == pytest.approx((0, 0, 0, 1, 0, 0, 0))


@pytest.mark.parametrize(('stamp', 'new', 'strays'), [
    (90, [90], 0), (89.999, [], 1), (100, [], 0), (110, [110], 0), (110.001, [], 1)])
def test_which_stamps_are_used_at_once(stamp, new, strays):
    history = history_of(100)
    assert add(history, stamp) == ns(*new)
    assert not history.is_undecided
    add(history, 100.5)
    assert (history.strays, history.jumps) == (strays, 0)


@pytest.mark.parametrize(('silence', 'new'), [(20, [130]), (19.9, [])])
def test_a_link_that_was_silent_carries_on(silence, new):
    history = LinkHistory()
    add(history, 100, now=7)
    assert add(history, 130, now=7 + silence) == ns(*new)


@pytest.mark.parametrize(('stamps', 'jumps'), [
    ((99, 99.3, 99.6), 0), ((98.999, 99.3, 99.6), 1),
    ((50, 50.2, 50.5), 1), ((50, 50.2, 50.499), 0), ((50, 60), 0),
    ((50, 49, 50.5), 1), ((50, 48.9, 50.5), 0), ((50, 50.2, 100.1, 50.5), 0),
    ((50, 100, 100), 0), ((200, 200.2, 200.5), 1)])
def test_what_makes_a_jump(stamps, jumps):
    assert history_of(100, *stamps).jumps == jumps


@pytest.mark.parametrize(('seconds', 'jumps'), [(0.5, 1), (0.49, 0)])
def test_stamps_that_stand_still_are_a_jump_after_a_while(seconds, jumps):
    history = history_of(100)
    for now in 1, 1.1, 1 + seconds:
        add(history, 0, now)
    assert (history.jumps, history.is_unstamped) == (jumps, bool(jumps))


def test_a_jump_keeps_the_earlier_transforms_and_gives_each_new_stamp_once():
    history = history_of(1, 2, 3, 4, 5)
    assert add(history, 2.5, now=1) == ns(2.5) and not history.is_undecided
    assert add(history, 3, now=2) == [] and history.is_undecided
    assert add(history, 3.5, now=3) == ns(3.5, 3) and not history.is_undecided
    assert history.stamps == ns(1, 2, 2.5, 3, 3.5)
    assert (history.jumped_to, history.advanced_at, history.strays) == (*ns(2.5), 3, 0)


def test_only_so_many_are_held():
    history = history_of(100, *[1] * (MAX_HELD - 1))
    assert history.jumps == 0
    assert add(history, 1) == ns(1)


@pytest.mark.parametrize(('stamp', 'stamps'), [
    (4.9, (4, 4.9)), (5, (4, 5)), (5.1, (4, 5, 5.1))])
def test_after_another_link_s_restart_one_transform_decides(stamp, stamps):
    history = history_of(4, 5)
    assert history.expect_restart() == [] and history.is_undecided
    add(history, stamp)
    assert history.stamps == ns(*stamps) and not history.is_undecided


def test_another_link_s_restart_confirms_a_step_back_but_not_a_stray_ahead():
    assert history_of(100, 1).expect_restart() == ns(1)
    history = history_of(100, 500)
    assert history.expect_restart() == [] == add(history, 501)
    assert history.stamps == ns(100)


def test_the_period_ignores_one_outage_and_bursts():
    history, periods = LinkHistory(), []
    for stamp, now in enumerate([0, 1, 1, 6, 10], 1):
        add(history, stamp, now)
        periods.append(history.period)
    assert periods == [None, 1, 1, 1, 4]


def test_overwrites_are_new_rotations_with_the_newest_stamp():
    history, counts = history_of(1), []
    for stamp, degrees in (1, 0), (1, 1), (0.5, 2), (1, 3), (2, 4):
        add(history, stamp, degrees=degrees)
        counts.append(history.overwrites)
    assert counts == [0, 1, 1, 2, 0]

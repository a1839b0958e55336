"""What a chain answers, on trees as robots really publish them."""

from forest import Forest, tf_message
import pytest

from quat_euler_node.frames import listener
from quat_euler_node.frames.time_cache import MAX_TRANSFORMS
from quat_euler_node.pipeline.input import Input
from quat_euler_node.problems import Code, State
from quat_euler_node.settings import Settings


@pytest.fixture
def forest(tf2):
    return Forest(tf2)


def test_the_link_nearest_the_child_is_the_trigger_and_the_others_are_interpolated(forest):
    forest.turn('/map odom', 1, 0)
    for seconds in 0.5, 1.25, 1.5, 2.5:
        forest.turn('odom /base', seconds, 5)
    forest.turn('map /odom', 2, 40)
    assert forest.headings() == [(1.25, 15), (1.5, 25)]
    assert forest.input.values()['unanswered'] == 1
    assert forest.problems() == []  # one at the start is usual
    forest.input.finish()
    assert forest.problems()[0].text == (
        'TF had no answer for 2 of 4 samples: map → odom had no transform for their time.')


def test_unanswered_stamps_are_a_warning_for_a_moment(forest):
    forest.turn('map odom', 5)
    forest.turn('odom base', 5)
    assert forest.found() == []
    forest.turn('odom base', 4.5, now=5)
    assert forest.found() == [(Code.TF_UNANSWERED, State.DROPPING)]
    forest.clock.time = 7
    assert forest.found() == [(Code.TF_UNANSWERED, State.OK)]


def test_the_summary_says_why_the_last_stamps_had_no_answer(forest):
    forest.run(0, 2, ('map odom', 0.1, 0), ('odom base', 0.1, 0))
    forest.run(2, 4, ('odom base', 0.1, 0))
    forest.input.finish()
    text = forest.problems()[0].text
    assert text.startswith('TF had no answer for 20 of 40 samples. map → odom has stopped')


def test_a_chain_may_lead_up_and_down_the_tree(tf2):
    forest = Forest(tf2, 'left', 'right')
    forest.fix('base left', 10)
    forest.turn('base arm', 1, 30)
    forest.fix('arm right', 5)
    assert forest.headings() == [(1, -25)]


def test_a_static_chain_answers_once_and_again_when_it_changes(forest):
    for link, degrees in ('map odom', 1), ('odom base', 2), ('odom base', 2), ('map odom', 5):
        forest.turn(link, 1, degrees, is_static=True)
    forest.fix('base wheel')
    assert forest.headings() == [(1, 3), (1, 7)]
    assert forest.input.source.is_static and forest.blame() is None


def test_a_static_chain_follows_a_tare(tf2):
    forest = Forest(tf2, live=True)
    forest.fix('map base', 40)
    forest.status()
    forest.input.tare()
    forest.clock.time = 100
    assert forest.status().state is State.OK
    assert forest.headings() == [(0, 40), (0, 0)]
    assert forest.input.values()['converted'] == 1


def test_a_repeated_stamp_is_answered_once_and_a_small_step_back_is_no_restart(forest):
    for seconds in 1, 2, 2, 1.75, 3:
        forest.turn('map base', seconds, seconds)
    assert forest.headings() == [(1, 1), (2, 2), (1.75, 1.75), (3, 3)]
    assert forest.input.values()['restarts'] == 0


@pytest.mark.parametrize('length', [3, 5, 30])
def test_a_bag_that_loops_is_answered_afresh(forest, length):
    stamps = range(1, length + 1)
    for lap in 0, 50, 100:
        for seconds in stamps:
            now = lap + seconds
            forest.turn('map odom', seconds, lap, now=now)
            forest.turn('odom base', seconds, seconds, now=now)
    assert forest.headings() == [(n, n + lap) for lap in (0, 50, 100) for n in stamps]
    assert forest.input.values()['restarts'] == 2
    assert forest.input.source.unanswered == 0


def test_after_a_loop_a_slow_link_s_old_transforms_are_not_used(forest):
    for lap in 0, 50:
        for seconds in range(1, 8):
            forest.turn('odom base', seconds, now=lap + seconds)
            if seconds == 4:
                forest.turn('map odom', 1, lap, now=lap + seconds)
        forest.turn('map odom', 7, lap, now=lap + 7)
    assert forest.headings() == [(n, lap) for lap in (0, 50) for n in range(1, 8)]


def test_stamps_that_wait_when_a_bag_loops_are_counted(forest):
    forest.turn('map odom', 20)
    for seconds in 20, 21, 22, 1, 2, 3:
        forest.turn('odom base', seconds, now=0)
    assert (forest.headings(), forest.input.source.unanswered) == ([(20, 0)], 2)


def test_one_link_s_restart_leaves_the_history_of_the_others(tf2):
    forest = Forest(tf2)
    Input(Settings(parent_frame='map', child_frame='tag'), id, forest.clock, forest.listener)
    forest.turn('map odom', 50, 0)
    forest.turn('odom base', 51)
    for seconds in 51, 1, 2, 3:
        forest.turn('map tag', seconds, now=51)
    forest.turn('map odom', 52, 20)
    forest.turn('odom base', 52)
    assert forest.headings() == [(51, 10), (52, 20)]


@pytest.mark.parametrize('late', ['map odom', 'odom base'])
@pytest.mark.parametrize('count', [1, 4])
def test_late_transforms_are_no_restart(forest, late, count):
    for tenth in range(10, 60):
        forest.turn('odom base', tenth / 10, now=tenth / 10)
        forest.turn('map odom', (tenth - 5) / 10, tenth - 5, now=tenth / 10)
        for n in range(count * (tenth == 40)):
            forest.turn(late, 2.05 + n / 10, 20.5 + n, now=4)
    expected = [(tenth / 10, tenth) for tenth in range(10, 55)]
    if late == 'odom base':
        expected += [(round(2.05 + n / 10, 2), 41 + 2 * n) for n in range(count)]
    assert sorted(forest.headings()) == sorted(expected)
    assert forest.input.values()['restarts'] == forest.input.source.unanswered == 0


@pytest.mark.parametrize('stray', ['map odom', 'odom base'])
@pytest.mark.parametrize('stamp', [0, 50, 3600])
def test_a_stray_stamp_repeats_and_loses_nothing_and_is_told_of(forest, stray, stamp):
    for seconds in range(101, 107):
        forest.turn('odom base', seconds, seconds)
        if seconds == 103:
            forest.turn(stray, stamp, now=seconds)
        forest.turn('map odom', seconds)
    assert forest.headings() == [(n, n) for n in range(101, 107)]
    [problem] = forest.problems()
    assert (problem.code, problem.state, problem.count) == (Code.TF_STAMPS, State.DROPPING, 1)
    assert stray.replace(' ', ' → ') in problem.text
    forest.clock.time += 2
    assert forest.found() == [(Code.TF_STAMPS, State.OK)]


def test_a_stray_link_on_another_clock_disturbs_nothing(forest):
    for seconds in range(10, 15):
        forest.turn('map base', seconds, seconds)
        forest.turn('base wheel', 1000 - 50 * seconds, now=seconds)
    assert forest.headings() == [(n, n) for n in range(10, 15)]


def test_a_clock_that_is_set_forward_loses_nothing(forest):
    stamps = 1, 2, 1003, 1004, 1005, 1006
    for now, seconds in enumerate(stamps):
        forest.turn('map odom', seconds, now, now=now)
        forest.turn('odom base', seconds, now=now)
    assert forest.headings() == [(seconds, now) for now, seconds in enumerate(stamps)]
    assert forest.problems() == [] and forest.input.values()['restarts'] == 0


def test_zero_stamps_are_answered_as_they_come(tf2):
    forest = Forest(tf2, live=True)
    for n in range(50):
        forest.turn('map odom', 0, 100, now=n / 10)
        forest.turn('odom base', 0, n, now=n / 10)
        assert n == 0 or forest.status().state is State.OK
    assert forest.headings() == [(0, 100 + n) for n in range(50)]
    for n in range(50, 70):
        forest.turn('odom base', 0, n, now=n / 10)
    assert forest.found() == [(Code.TF_LINK_STOPPED, State.STALE)]


def test_stamps_may_begin_after_zero_stamps(forest):
    for now, seconds in enumerate([0, 0, 5000, 5001]):
        forest.turn('map base', seconds, now, now=now)
    assert forest.headings() == [(0, 0), (0, 1), (5000, 2), (5001, 3)]


def test_a_frame_may_change_its_parent(forest):
    for seconds, parent in enumerate(['a', 'a', 'b', 'b'], 1):
        forest.turn('map a', seconds, 10)
        forest.turn('map b', seconds, 20)
        forest.turn(f'{parent} base', seconds, 1)
    assert forest.headings() == [(1, 11), (2, 11), (3, 21), (4, 21)]
    assert forest.problems() == []


def test_between_two_parents_the_earlier_transform_holds(forest):
    forest.fix('map a', 10)
    forest.fix('map b', 20)
    forest.turn('a odom', 1, 1)
    forest.turn('odom base', 1.75)
    forest.turn('odom base', 2)
    forest.turn('b odom', 2, 5)
    assert forest.headings() == [(1.75, 11), (2, 25)]


def test_a_new_trigger_link_repeats_no_stamp(forest):
    forest.fix('odom base')
    for seconds in 1, 2:
        forest.turn('map odom', seconds)
    forest.turn('odom base', 2)
    forest.turn('odom base', 3)
    forest.turn('map odom', 3)
    assert forest.headings() == [(1, 0), (2, 0), (3, 0)]


def test_a_link_s_past_is_read_once_it_is_needed(forest):
    for seconds in 1, 2, 3:
        forest.turn('map odom', seconds, 10 * seconds)
    assert len(forest.listener.buffer.links['odom'].history.stamps) == 1
    forest.turn('odom base', 2.5, now=3)
    assert forest.headings() == [(2.5, 25)]


@pytest.mark.parametrize('limit', ['MAX_BACKLOG', 'MAX_BACKLOG_BYTES'])
def test_the_backlog_is_bounded(forest, monkeypatch, limit):
    size = len(tf_message('map', 'odom', 0, (0, 0, 0, 1)))
    monkeypatch.setattr(listener, limit, {'MAX_BACKLOG': 4, 'MAX_BACKLOG_BYTES': 4 * size}[limit])
    for seconds in range(1, 9):
        forest.turn('map odom', seconds)
    forest.turn('odo base', 8)
    forest.fix('odom odo')
    assert forest.listener.buffer.links['odom'].history.stamps == [n * 10**9 for n in (6, 7, 8)]


def test_the_backlog_does_not_outlive_a_loop(forest):
    forest.turn('map odom', 30)
    for seconds in 30, 1, 2, 3:
        forest.turn('dock base', seconds, now=30)
    forest.fix('odom dock')
    assert forest.listener.buffer.links['odom'].history.stamps == []
    assert forest.blame().code is Code.TF_LINK_STOPPED


def test_memory_is_bounded_whatever_the_stamps_do(forest):
    forest.turn('map odom', 1000, now=0)
    for n in range(MAX_TRANSFORMS + 300):
        forest.send('odom', 'base', n, (0, 0, 0, 1))
    assert len(forest.listener.buffer.links['base'].history.stamps) <= MAX_TRANSFORMS
    assert forest.input.source.unanswered == 300


def test_dead_links_are_forgotten_and_new_ones_are_still_read(forest):
    forest.fix('base camera')
    forest.turn('odom base', 1, 5)
    sizes = []
    for n in range(listener.MAX_DYNAMIC_LINKS + 10):
        forest.turn(f'camera object{n}', 1)
        sizes.append(len(forest.listener.buffer.links))
    assert (max(sizes), sizes[-1]) == (listener.MAX_DYNAMIC_LINKS + 1, 12)
    forest.turn('map odom', 1, 10)
    assert forest.headings() == [(1, 15)]


def test_the_limit_on_static_links_is_named(forest, monkeypatch):
    monkeypatch.setattr(listener, 'MAX_STATIC_LINKS', 2)
    for link in 'a b', 'a c', 'a c':
        forest.fix(link)
    assert forest.blame().code is Code.TF_UNKNOWN_FRAME
    forest.fix('map odom')
    forest.fix('odom base', 5)
    assert list(forest.listener.buffer.links) == ['b', 'c', 'base']
    assert forest.blame().code is Code.TF_TOO_MANY_FRAMES and '10,000' in forest.blame().text
    forest.fix('map odom', 10)
    assert forest.headings() == [(0, 15)]


def test_the_outline_shows_the_trees(forest):
    forest.turn('odom base', 1)
    for link in 'base lidar', 'base imu', 'earth site':
        forest.fix(link)
    assert list(forest.listener.buffer.outline()) == [
        '  earth', '    site  (static)', '  odom', '    base', '      imu  (static)',
        '      lidar  (static)']


def test_a_sample_has_the_child_s_position(forest):
    forest.fix('map odom', 90)
    forest.send('odom', 'base', 10**9, (0, 0, 0, 1), (1, 2, 3))
    assert forest.samples[0].position() == pytest.approx((-2, 1, 3))


def test_of_zero_stamps_that_wait_only_the_last_is_answered(forest):
    for degrees in 1, 2, 3:
        forest.turn('odom base', 0, degrees)
    forest.turn('map odom', 0, 10)
    assert (forest.headings(), forest.input.source.unanswered) == ([(0, 13)], 2)

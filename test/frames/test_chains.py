"""Chains on trees as robots really publish them, and who is blamed when they give nothing."""

from forest import Forest
import pytest

from quat_euler_node.frames.buffer import MAX_LINKS, MAX_SAMPLES
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.problems import Code


@pytest.fixture
def forest(tf2):
    return Forest(tf2)


def test_the_link_nearest_the_child_sets_the_pace_and_the_others_are_interpolated(forest):
    forest.turn('/map odom', 1, 0)
    for seconds in 0.5, 1.25, 1.5, 2.5:
        forest.turn('odom /base', seconds, 5)
    forest.turn('map /odom', 2, 40)
    assert forest.headings() == [(1.25, 15), (1.5, 25)]
    assert forest.input.values()['unanswered'] == 1
    forest.input.finish()
    assert '2 of 4 samples: map → odom had no' in forest.problems()[0].text


def test_a_static_chain_answers_once_and_again_when_it_changes(forest):
    for link, degrees in ('map odom', 1), ('odom base', 2), ('odom base', 2), ('map odom', 5):
        forest.turn(link, 1, degrees, is_static=True)
    assert forest.headings() == [(1, 3), (1, 7)]


def test_a_repeated_stamp_is_answered_once_and_a_small_step_back_is_no_restart(forest):
    for seconds in 1, 2, 2, 1.75, 3:
        forest.turn('map base', seconds, seconds)
    assert forest.headings() == [(1, 1), (2, 2), (1.75, 1.75), (3, 3)]
    assert forest.input.values()['restarts'] == 0


def test_a_bag_that_loops_is_answered_afresh(forest):
    for lap in 0, 50:
        for seconds in range(1, 6):
            forest.turn('map odom', seconds, lap)
            forest.turn('odom base', seconds, seconds)
    assert forest.headings() == [(n, n + lap) for lap in (0, 50) for n in range(1, 6)]
    assert forest.input.values()['restarts'] == 1


def test_a_frame_may_change_its_parent(forest):
    for seconds, parent in enumerate(['a', 'a', 'b', 'b'], 1):
        forest.turn('map a', seconds, 10)
        forest.turn('map b', seconds, 20)
        forest.turn(f'{parent} base', seconds, 1)
    assert forest.headings() == [(1, 11), (2, 11), (3, 21), (4, 21)]
    assert forest.problems() == []


def test_two_parents_that_alternate_are_a_doubt(forest):
    forest.turn('map odom', 0, is_static=True)
    for n in range(10):
        forest.turn(f'{["map", "odom"][n % 2]} base', 1 + n / 10)
    assert 'alternates between the parents map and odom' in forest.problems()[0].text


def test_a_link_that_is_static_and_moving_is_a_doubt(forest):
    forest.turn('map base', 1, is_static=True)
    forest.turn('map base', 2, 30)
    assert forest.problems()[0].text.startswith('map → base is both static and moving')


@pytest.mark.parametrize(('links', 'words'), [
    (['map bass'], 'frame base is not in TF; the nearest name is bass'),
    (['map dock', 'odom base'], 'not connected, with the roots odom and map'),
    (['map dock', 'a base', 'b a', 'a b'], 'TF has a loop: a → b → a'),
])
def test_frames_that_are_not_related(forest, links, words):
    for link in links:
        forest.turn(link, 1)
    assert words in forest.blame() and not forest.samples


def test_a_link_that_has_stopped(forest):
    forest.turn('map odom', 1)
    for seconds in range(1, 30):
        forest.turn('odom base', seconds)
    assert forest.blame().startswith('map → odom has stopped')
    assert forest.input.source.unanswered == 17  # those that are older than any link's history


@pytest.mark.parametrize(
    ('ahead', 'behind'), [('map odom', 'odom base'), ('odom base', 'map odom')])
def test_links_on_different_clocks(forest, ahead, behind):
    for seconds in range(1, 5):
        forest.turn(ahead, seconds + 8 * 86_400, now=seconds)
        forest.turn(behind, seconds)
    ahead, behind = (link.replace(' ', ' → ') for link in (ahead, behind))
    assert forest.blame().startswith(f'{ahead} is stamped 8 days ahead of {behind}')


def test_a_stray_link_on_another_clock_disturbs_nothing(forest):
    for seconds in range(10, 15):
        forest.turn('map base', seconds, seconds)
        forest.turn('base wheel', 1000 - 50 * seconds, now=seconds)
    assert forest.headings() == [(n, n) for n in range(10, 15)]


def test_a_bad_transform_counts_only_on_the_chain(forest):
    forest.turn('map base', 1)
    for child in 'base', 'wheel':
        forest.send('map', child, 2 * 10**9, (0, 0, 0, 0))
    assert forest.input.counts.dropped == {Code.ZERO: 1}
    assert forest.problems()[0].text.endswith('See the publisher of base.')


def test_memory_is_bounded_whatever_the_stamps_and_names_do(forest):
    forest.turn('map odom', 1000, now=0)
    for n in range(MAX_SAMPLES + 3000):
        forest.send('odom', 'base', n, (0, 0, 0, 1))
    for n in range(MAX_LINKS + 10):
        forest.send('map', f'tag{n}', n, (0, 0, 0, 1))
    links = forest.listener.buffer.links
    assert len(links) == MAX_LINKS and len(links['base'].stamps) <= MAX_SAMPLES
    assert forest.input.source.unanswered == 3000


@pytest.mark.parametrize('lead', [0.05, 0.5, 1.2])
def test_two_publishers_of_one_link_are_a_doubt_however_they_are_stamped(forest, lead):
    for now in range(100, 130):
        forest.turn('map odom', now / 10 + lead, 30, now=now / 10)
        forest.turn('map odom', now / 10 - 0.01, 0, now=now / 10)
        forest.turn('odom base', now / 10)
    assert [problem.text for problem in forest.input.source.problems(Context(0))] == [
        'map → odom alternates, as from two publishers that disagree. Stop one.']


def test_a_stray_stamp_on_one_link_repeats_and_loses_nothing(forest):
    for seconds in range(1, 6):
        forest.turn('odom base', seconds, seconds)
        forest.turn('map odom', seconds)
        if seconds == 3:
            forest.turn('map odom', 3600, now=seconds)
    forest.turn('map odom', 6)
    assert forest.headings() == [(n, n) for n in range(1, 6)]

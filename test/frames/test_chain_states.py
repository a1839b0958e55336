"""What a chain says when it gives nothing, gives it late, or cannot be trusted."""

import math

from forest import Forest, about_z
import pytest

from quat_euler_node.frames import listener
from quat_euler_node.frames.names import similar_frame
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.problems import Code, State

ODOMETRY, LOCALIZATION = ('odom base', 0.05, 0), ('map odom', 0.1, 0)


@pytest.fixture
def forest(tf2):
    return Forest(tf2)


@pytest.fixture
def live(tf2):
    return Forest(tf2, live=True)


def states(statuses):
    """Return the states in their order, each once for as long as it lasts."""
    found = [status.state for status in statuses]
    return [state for n, state in enumerate(found) if found[n - 1:n] != [state]]


def kind(problem):
    return problem and (problem.code, problem.state)


def doubts(forest):
    return list(forest.input.source.problems(Context(forest.clock.time)))


@pytest.mark.parametrize(('links', 'code', 'state', 'words'), [
    ([], Code.TF_UNKNOWN_FRAME, State.WAITING, 'No transform has come'),
    (['map bass'], Code.TF_UNKNOWN_FRAME, State.WAITING,
     'frame base is not in TF; the nearest name is bass'),
    (['odom base'], Code.TF_UNKNOWN_FRAME, State.WAITING, 'frame map is not in TF. Start'),
    (['map dock', 'odom base'], Code.TF_NOT_CONNECTED, State.WAITING,
     'not connected, with the roots odom and map'),
    (['map dock', 'a base', 'b a', 'a b'], Code.TF_LOOP, State.MISCONFIGURED,
     'TF has a loop: a → b → a.'),
    (['a map', 'map b', 'b a'], Code.TF_LOOP, State.MISCONFIGURED, 'map → b → a → map.'),
])
def test_frames_that_are_not_connected(forest, links, code, state, words):
    for link in links:
        forest.turn(link, 1)
    assert kind(forest.blame()) == (code, state)
    assert words in forest.blame().text and not forest.samples


@pytest.mark.parametrize(('wanted', 'frame'), [
    ('base_lnk', 'base_link'), ('base_linkk', 'base_link'), ('bsae_link', 'base_link'),
    ('Map', 'map'), ('nap', 'map'), ('ma', 'map'), ('imu', 'imu_link'), ('gps_frame', 'gps'),
    ('map', 'robot1/map'), ('tag1', 'tag_1')])
def test_a_name_that_is_near_is_offered(wanted, frame):
    assert similar_frame(wanted, ['zebra', frame]) == frame


@pytest.mark.parametrize(('wanted', 'frame'), [
    ('map', 'odom'), ('map', 'mast'), ('map', 'pam'), ('base_link', 'laser_link'),
    ('tag_3', 'tag_4'), ('tag_3', 'tag_30'), ('robot1/map', 'robot2/map'), ('abcd', 'badc'),
    ('left_wheel', 'right_wheel'), ('map', 'lidar_mast'), ('base_link', 'base_scan')])
def test_no_other_name_is_offered(wanted, frame):
    assert similar_frame(wanted, [frame]) is None


def test_the_other_end_of_the_chain_is_not_offered(tf2):
    forest = Forest(tf2, 'imu', 'imu_link')
    forest.fix('base imu_link')
    assert 'nearest' not in forest.blame().text


@pytest.mark.parametrize('lead', [1, 1.3, 3, 9.5])
@pytest.mark.parametrize('others', [[], [('map dock', 1, 0)]])
def test_an_ordinary_nav2_start_is_waiting_and_then_ok(live, lead, others):
    statuses = live.run(100, 105, ODOMETRY, *others)
    statuses += live.run(105, 108 + lead, ODOMETRY, ('map odom', 0.1, lead), *others)
    assert states(statuses) == [State.WAITING, State.OK]
    assert not any('nearest' in status.describe() for status in statuses)


@pytest.mark.parametrize(('lead', 'words'), [
    (10.5, '10 s'), (119, '119 s'), (120, '2 minutes'), (7200, '2 hours'), (8 * 86_400, '8 days'),
    (1.7e9, '54 years')])
@pytest.mark.parametrize(
    ('ahead', 'behind'), [('map odom', 'odom base'), ('odom base', 'map odom')])
def test_links_on_different_clocks(forest, ahead, behind, lead, words):
    for seconds in range(1, 5):
        forest.turn(ahead, seconds + lead, now=seconds)
        forest.turn(behind, seconds)
    ahead, behind = (link.replace(' ', ' → ') for link in (ahead, behind))
    assert kind(forest.blame()) == (Code.TF_CLOCKS_DIFFER, State.MISCONFIGURED)
    assert forest.blame().text.startswith(f'{ahead} is stamped {words} ahead of {behind}')


@pytest.mark.parametrize(
    ('zero', 'stamped'), [('map odom', 'odom base'), ('odom base', 'map odom')])
def test_a_link_with_zero_stamps_among_stamped_ones_is_named(forest, zero, stamped):
    forest.turn(stamped, 1)
    for now in 0.9, 1:
        forest.turn(zero, 0, now=now)
    assert forest.blame().state is State.WAITING  # a simulation begins so
    forest.turn(stamped, 1.1)
    assert kind(forest.blame()) == (Code.TF_STAMPS, State.MISCONFIGURED)
    assert forest.blame().text.startswith(f'{zero.replace(" ", " → ")} has zero stamps')


def test_a_stamp_that_stands_still_is_named(live):
    for n in range(4):
        live.turn('map base', 7, n, now=7 + n / 3)
    assert doubts(live) == []
    live.clock.time += 0.1
    assert [kind(problem) for problem in doubts(live)] == [(Code.TF_STAMPS, State.DROPPING)]
    assert kind(live.blame()) == (Code.TF_STAMPS, State.STALE)
    assert live.blame().text.startswith('map → base sends new rotations with the same stamp')


@pytest.mark.parametrize(('count', 'codes'), [(3, []), (4, [Code.TF_STAMPS])])
def test_a_recording_with_one_stamp_says_so_however_short_it_is(forest, count, codes):
    for n in range(count):
        forest.turn('map base', 7, n)
    forest.input.finish()
    assert [problem.code for problem in forest.problems()] == codes


def test_a_link_that_sent_once_may_be_slow_and_has_then_stopped(forest):
    forest.turn('map odom', 1)
    for seconds in range(1, 12):
        forest.turn('odom base', seconds)
    assert kind(forest.blame()) == (Code.NO_SAMPLE_YET, State.WAITING)
    assert forest.blame().text.startswith('map → odom has sent only one')
    for seconds in range(12, 30):
        forest.turn('odom base', seconds)
        assert forest.blame().text.startswith('map → odom has stopped')
    assert forest.input.source.unanswered == 17  # those that are older than any link's history


@pytest.mark.parametrize(('period', 'timeout'), [(0.25, 1), (0.5, 1.5)])
def test_when_a_link_has_stopped(forest, period, timeout):
    forest.run(1, 2.01 + period, ODOMETRY, ('map odom', period, 0))
    forest.turn('odom base', 2 + timeout)
    assert forest.blame() is None
    forest.turn('odom base', 2.01 + timeout)
    assert kind(forest.blame()) == (Code.TF_LINK_STOPPED, State.STALE)


def test_the_link_that_stopped_first_is_named(live):
    live.run(0, 3, ODOMETRY, LOCALIZATION)
    live.run(3, 3.5, LOCALIZATION)
    status = live.run(3.5, 6)[-1]
    assert status.describe().startswith('stale: odom → base has stopped')


def test_a_link_that_has_stopped_is_not_blamed_on_its_clock(forest):
    """In a fast replay, the stamps run away from the arrivals."""
    for n in range(1, 40):
        forest.turn('odom base', n, now=n / 10)
        if n < 4:
            forest.turn('map odom', n, now=n / 10)
    assert forest.blame().code is Code.TF_LINK_STOPPED


def test_a_chain_behind_a_slow_link_settles_at_late_and_names_it(live):
    statuses = live.run(99.5, 112, ODOMETRY, ('map odom', 5, 0))
    assert states(statuses) == [State.WAITING, State.OK, State.WAITING, State.LATE]
    statuses = live.run(112, 140, ODOMETRY, ('map odom', 5, 0))
    assert states(statuses) == [State.LATE]
    assert all('map → odom holds the chain back' in status.describe() for status in statuses)
    assert kind(live.blame()) == (Code.LATE, State.LATE)
    assert states(live.run(140, 155, ODOMETRY))[-1] is State.STALE


def test_a_link_that_is_stamped_behind_holds_the_chain_back(live):
    status = live.run(100, 110, ODOMETRY, ('map odom', 0.1, -3))[-1]
    assert status.state is State.LATE and 'map → odom holds the chain back' in status.describe()


def test_no_link_is_blamed_if_all_are_late(live):
    status = live.run(100, 110, ('odom base', 0.05, -5), ('map odom', 1, -5))[-1]
    assert status.state is State.LATE and live.input.source.explain_delay() == ''


@pytest.mark.parametrize(('max_age', 'wait', 'is_named'), [
    ('auto', 1.25, True), ('auto', 1.15, False), (5, 4.1, True), (5, 3.9, False),
    (0.1, 0.35, True), (0.1, 0.25, False)])
def test_how_long_a_wait_makes_a_link_the_cause(tf2, max_age, wait, is_named):
    forest = Forest(tf2, max_age=max_age)
    forest.turn('map odom', 9)
    forest.turn('odom base', 10)
    forest.turn('odom base', 10.1)
    forest.turn('map odom', 10 + wait)
    assert bool(forest.input.source.explain_delay()) == is_named


def test_a_link_is_no_longer_blamed_once_it_keeps_up(forest):
    forest.run(0, 5.05, ODOMETRY, ('map odom', 5, 0))
    forest.run(5.05, 7, ODOMETRY, LOCALIZATION)
    assert forest.input.source.explain_delay()
    forest.run(7, 7.2, ODOMETRY, LOCALIZATION)
    assert forest.input.source.explain_delay() == ''


@pytest.mark.parametrize(('period', 'max_age', 'expected'), [
    (1, 'auto', None), (1.1, 'auto', (Code.LATE, State.LATE)), (5, 2, (Code.LATE, State.STALE)),
    (10, 'auto', (Code.LATE, State.LATE)), (10.5, 'auto', (Code.TF_LINK_STOPPED, State.STALE))])
def test_silence_between_the_transforms_of_a_slow_link(tf2, period, max_age, expected):
    forest = Forest(tf2, max_age=max_age)
    for seconds in 1, 1 + period:
        forest.turn('map odom', seconds)
        forest.turn('odom base', seconds)
    assert forest.blame() is None
    forest.turn('odom base', 1.5 + period)
    assert kind(forest.blame()) == expected


def test_with_no_max_age_a_link_that_stops_is_named_while_the_trigger_link_sends(tf2):
    live = Forest(tf2, live=True, max_age='none')
    assert live.run(0, 3, ODOMETRY, LOCALIZATION)[-1].state is State.OK
    status = live.run(3, 6, ODOMETRY)[-1]
    assert [kind(problem) for problem in status.problems] == [
        (Code.TF_LINK_STOPPED, State.WAITING)]
    assert 'map → odom has stopped' in status.describe()
    assert live.run(6, 9)[-1].state is State.OK


def test_with_no_max_age_a_slow_link_is_ok(tf2):
    live = Forest(tf2, live=True, max_age='none')
    assert states(live.run(0, 20, ODOMETRY, ('map odom', 5, 0))[1:]) == [State.OK]


def test_with_no_max_age_a_tag_that_is_not_in_sight_is_no_error(tf2, monkeypatch):
    monkeypatch.setattr(listener, 'MAX_DYNAMIC_LINKS', 5)
    live = Forest(tf2, 'tag_3', live=True, max_age='none')
    robot, tag = (ODOMETRY, LOCALIZATION), ('base tag_3', 0.1, 0)
    others = [(f'base tag_{n}', 1, 0) for n in range(4, 12)]
    statuses = live.run(0, 4, *robot, *others) + live.run(4, 5, *robot, tag)
    statuses += live.run(5, 25, *robot, *others) + live.run(25, 25.05, *robot, tag)
    assert states(statuses) == [State.WAITING, State.OK]
    assert len(live.samples) == 11


@pytest.mark.parametrize(('changes', 'later', 'is_doubt'), [
    (2, 0, False), (3, 2.9, True), (3, 3, False)])
def test_two_parents_that_alternate_are_a_doubt(forest, changes, later, is_doubt):
    forest.fix('map odom')
    for n in range(changes + 1):
        forest.turn(f'{["map", "odom"][n % 2]} base', 1 + n)
    forest.clock.time += later
    assert forest.found() == [(Code.TF_CONFLICTING_PARENTS, State.DOUBTFUL)] * is_doubt
    assert all('between the parents map and odom' in each.text for each in forest.problems())


def test_a_link_that_is_static_and_dynamic_is_a_doubt(forest):
    forest.turn('map base', 1, is_static=True)
    forest.turn('map base', 2, 30)
    forest.fix('dock base', 5)
    forest.turn('map base', 3, 31)
    assert forest.headings() == [(1, 0), (2, 30), (3, 31)]
    assert forest.found() == [(Code.TF_STATIC_AND_DYNAMIC, State.DOUBTFUL)]
    assert forest.problems()[0].text.startswith('map → base is both static and dynamic')
    forest.clock.time = 20
    assert 'has stopped' in forest.blame().text and 'both static' in forest.blame().text


@pytest.mark.parametrize('degrees', [11, 30, 150, 180])
@pytest.mark.parametrize('lead', [0.05, 0.5, 1.2])
def test_two_publishers_of_one_link_are_a_doubt_however_they_are_stamped(forest, lead, degrees):
    for now in range(100, 130):
        forest.turn('map odom', now / 10 + lead, degrees, now=now / 10)
        forest.turn('map odom', now / 10 - 0.01, 0, now=now / 10)
        forest.turn('odom base', now / 10)
    [doubt] = doubts(forest)
    assert kind(doubt) == (Code.TF_CONFLICTING_PUBLISHERS, State.DOUBTFUL)
    assert doubt.text.startswith('map → odom alternates')


def test_an_invalid_transform_counts_only_on_the_chain(forest):
    forest.turn('map base', 1)
    for child in 'base', 'wheel':
        forest.send('map', child, 2 * 10**9, (0, 0, 0, 0))
    assert forest.input.counts.dropped == {Code.ZERO: 1}
    [problem] = forest.problems()
    assert problem.text.endswith('Fix the publisher of map → base.')
    assert forest.input.values()['invalid transforms'] == 1


def test_an_unreadable_message_is_dropped(forest):
    forest.listener.take(b'\0\1\0\0\1')
    assert forest.input.counts.dropped == {Code.MALFORMED: 1}


ROUNDED, WRONG = (Code.TF_ROUNDED_LENGTH, State.OK), (Code.TF_WRONG_LENGTH, State.DOUBTFUL)


@pytest.mark.parametrize('is_static', [False, True])
@pytest.mark.parametrize(('length', 'found'), [
    (0.9901**0.5, []), (1.0099**0.5, []), (0.9899**0.5, [ROUNDED]), (1.0101**0.5, [ROUNDED]),
    (0.951, [ROUNDED]), (1.049, [ROUNDED]), (0.949, [WRONG]), (1.051, [WRONG]),
    (1e-300, [WRONG]), (1e308, [WRONG])])
def test_any_length_is_normalized(forest, length, found, is_static):
    forest.send('map', 'base', 10**9, [part * length for part in about_z(30)], is_static=is_static)
    assert (forest.headings(), forest.found()) == ([(1, 30)], found)
    assert math.hypot(*forest.samples[0].quaternion) == pytest.approx(1)
    for problem in forest.problems():
        assert f'map → base has the length {length:.3g}, not 1' in problem.text


def test_a_wrong_length_among_good_ones_is_a_doubt_for_a_while(forest):
    forest.send('map', 'base', 0, (0, 0, 0.7, 0.7))
    forest.send('map', 'base', 10**7, (0, 0, 1.57, 1))
    forest.run(0.05, 4.9, ('map base', 0.05, 0))
    assert forest.found() == [WRONG, ROUNDED]
    forest.run(4.9, 5.2, ('map base', 0.05, 0))
    assert forest.found() == [ROUNDED]  # which stays, so that the log tells of it only once


def test_a_wrong_length_of_a_static_link_is_a_doubt_until_it_is_fixed(live):
    live.send('map', 'odom', 0, (0, 0, 1.57, 1), is_static=True)
    live.send('map', 'elsewhere', 0, (0, 0, 1.57, 1), is_static=True)
    assert live.run(0, 7, ODOMETRY)[-1].state is State.DOUBTFUL
    live.fix('map odom', 90)
    assert not live.run(7, 8, ODOMETRY)[-1].problems


@pytest.mark.parametrize(('parent', 'q', 'position', 'words'), [
    ('map', (0, 0, 0, 1), (0, math.nan, 0), 'map → base is invalid and is ignored: its transl'),
    ('', (0, 0, 0, 1), (0, 0, 0), '(no frame) → base'),
    ('/base', (0, 0, 0, 1), (0, 0, 0), 'are the same')])
def test_an_invalid_transform_is_ignored_counted_and_named(forest, parent, q, position, words):
    forest.turn('map base', 1)
    for _ in range(2):
        forest.send(parent, 'base', 2 * 10**9, q, position)
    [problem] = forest.problems()
    assert (*kind(problem), problem.count) == (Code.TF_INVALID_TRANSFORM, State.DROPPING, 2)
    assert words in problem.text and problem.text.endswith('It came 2 times.')
    forest.clock.time = 5
    assert kind(forest.blame()) == (Code.TF_INVALID_TRANSFORM, State.STALE)
    forest.turn('map base', 5)
    assert forest.found() == [(Code.TF_INVALID_TRANSFORM, State.OK)]
    assert forest.headings() == [(1, 0), (5, 0)]
    assert forest.input.values()['invalid transforms'] == 2


@pytest.mark.parametrize('q', [(0, 0, 0, 0), (0, 0, 0, math.inf)])
def test_an_invalid_static_link_is_named_although_it_came_before_it_was_needed(live, q):
    live.send('map', 'odom', 0, q, is_static=True)
    status = live.run(0, 3, ODOMETRY)[-1]
    assert status.describe().startswith('misconfigured: The transform map → odom is invalid')
    assert live.input.values()['invalid transforms'] == 1


def test_an_invalid_change_of_a_static_link_is_a_doubt_until_it_is_fixed(forest):
    forest.fix('map base', 10)
    forest.send('map', 'base', 0, about_z(90), (math.nan, 0, 0), is_static=True)
    assert forest.found() == [(Code.TF_INVALID_TRANSFORM, State.DOUBTFUL)]
    forest.clock.time = 100
    assert forest.status().state is State.DOUBTFUL
    forest.fix('map base', 90)
    assert forest.status().state is State.OK and forest.headings() == [(0, 10), (0, 90)]


def test_invalid_transforms_of_endless_names_are_not_all_remembered(forest, monkeypatch):
    monkeypatch.setattr(listener, 'MAX_INVALID_LINKS', 2)
    for child in 'a', 'b', 'c', 'base', 'a':
        forest.send('map', child, 0, (0, 0, 0, 0))
    counts = {child: record.count for child, record in forest.listener.invalid.items()}
    assert counts == {'a': 2, 'b': 1, 'base': 1}


def test_a_link_that_stopped_before_the_other_began_is_not_blamed_on_its_clock(forest):
    forest.run(0, 2, LOCALIZATION)
    forest.run(30, 32, ODOMETRY)
    assert kind(forest.blame()) == (Code.TF_LINK_STOPPED, State.STALE)


def test_a_trigger_link_that_sent_once_stops_after_a_second(forest):
    forest.turn('map base', 1)
    forest.clock.time = 2
    assert forest.blame() is None
    forest.clock.time = 2.1
    assert forest.blame().code is Code.TF_LINK_STOPPED


def test_with_no_max_age_one_detection_that_waits_is_soon_no_warning(tf2):
    forest = Forest(tf2, max_age='none')
    forest.run(0, 2, LOCALIZATION)
    forest.turn('odom base', 5)
    assert forest.found() == [(Code.TF_LINK_STOPPED, State.WAITING)]
    forest.clock.time = 6.1
    assert forest.found() == []

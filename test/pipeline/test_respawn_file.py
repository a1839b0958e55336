"""What one process leaves for the next."""

import json

import pytest

from quat_euler_node.pipeline.respawn import FRESH, RespawnFile
from quat_euler_node.problems import Code, State
from timeline import Timeline


@pytest.fixture
def path(tmp_path):
    (tmp_path / 'state').write_text(FRESH)
    return tmp_path / 'state'


def respawned(path, before, parameters=(), **values):
    RespawnFile(path).save(dict(parameters), {'imu': before.input})
    file, after = RespawnFile(path), Timeline(**values)
    return file, after, file.restore('imu', after.input)


def test_a_first_process_starts_fresh(path):
    file, timeline = RespawnFile(path), Timeline(tare=True)
    assert (file.is_respawn, file.parameters, file.problems('')) == (False, {}, [])
    assert file.restore('', timeline.input) == ''
    assert timeline.send(heading=30).samples[0].angles[0] == pytest.approx(0, abs=1e-9)


def test_the_tare_and_the_parameters_carry_on(path):
    before = Timeline(tare=True).send(heading=30)
    file, after, words = respawned(path, before, {'imu.mount_rpy_deg': [0, 0, 5]}, tare=True)
    assert (file.is_respawn, file.parameters) == (True, {'imu.mount_rpy_deg': (0, 0, 5)})
    assert (words, file.problems('imu')) == ('the tare of -30.00 deg', [])
    assert after.send(heading=70).samples[0].angles[0] == pytest.approx(40)
    file.save({}, {'imu': after.input})
    assert RespawnFile(path).parameters == file.parameters


@pytest.mark.parametrize('degrees', [True, False])
@pytest.mark.parametrize(('last', 'following'), [(430, 440), (535, 545), (-900, -1060)])
def test_the_revolutions_carry_on(path, degrees, last, following):
    values = {'wrap': 'continuous', 'degrees': degrees}
    before = Timeline(**values)
    for step in range(11):
        before.send(heading=last * step / 10)
    _, after, words = respawned(path, before, **values)
    heading = after.send(heading=following).samples[0].angles[0]
    assert heading == pytest.approx(following * after.input.converter.geometry.revolution / 360)
    assert words.startswith('the count of revolutions')


def test_the_file_is_written_only_when_the_heading_has_moved_by_ten_degrees(path):
    timeline, written = Timeline(wrap='continuous'), []
    file = RespawnFile(path, lambda: timeline.time)
    for heading in 0, 9, 11, 20:
        path.unlink(missing_ok=True)
        file.save({}, {'': timeline.wait(2).send(heading=heading).input})
        written.append(path.exists())
    assert written == [True, False, True, False]
    assert list(path.parent.iterdir()) == []


@pytest.mark.parametrize(('rate', 'stops', 'turned', 'is_doubtful'), [
    (57, False, 228, True), (-57, False, -228, True), (40, False, 160, False),
    (57, False, 0, False), (57, True, -100, False), (9, False, -170, False),
    (11, False, -170, True),
])
def test_a_body_that_may_have_made_a_revolution_unseen_is_doubtful(
    path, rate, stops, turned, is_doubtful,
):
    before, after = Timeline(wrap='continuous'), Timeline(wrap='continuous')
    file = RespawnFile(path, lambda: before.time)
    for step in *range(11), *[10] * stops:
        file.save({}, {'': before.wait(0.2).send(heading=rate * step / 5).input})
    file.save({}, {'': before.input})
    file = RespawnFile(path, lambda: before.time + 4)
    file.restore('', after.input)
    file.save({}, {'': after.input})
    file.save({}, {'': after.send(heading=2 * rate + turned).input})
    for each in file, RespawnFile(path):
        assert ['whole revolutions' in p.text for p in each.problems('')] == [True] * is_doubtful
    file.accept('')
    assert file.problems('') == []


def whole(**parts):
    return json.dumps({
        'parameters': {}, 'inputs': {}, 'lost': '', 'accepted': [], 'miscounted': [], **parts})


@pytest.mark.parametrize('text', [
    None, '', '{"parameters": {', '[]', '{}', '\udcff', whole(parameters={'depth': 'x'}),
    whole(parameters={'none': 1}), whole(inputs={'a': [float('nan'), None]}),
    whole(inputs={'a': [None, [1]]}), whole(parameters={'heading_offset_deg': 5}, inputs=3),
])
def test_a_state_that_cannot_be_read_is_doubtful_until_the_input_is_set_again(path, text):
    path.unlink()
    if text is not None:
        path.write_text(text, errors='surrogateescape')
    file = RespawnFile(path)
    (problem,) = file.problems('a')
    assert (problem.code, problem.state, file.parameters) == (Code.STATE_LOST, State.DOUBTFUL, {})
    assert f'{path} ({"No such file" if text is None else "it is damaged"}' in problem.text
    file.save({}, {})
    file.accept('a')
    file.save({}, {})
    for each in file, RespawnFile(path):  # a further respawn does not hide the loss
        assert (each.problems('a'), each.problems('b')) == ([], [problem])


def test_a_state_that_cannot_be_written_is_doubtful_until_it_can(path):
    file = RespawnFile(path)
    path.unlink()
    path.parent.rmdir()
    file.save({}, {})
    (problem,) = file.problems('')
    assert problem.state is State.DOUBTFUL and 'cannot be written' in problem.text
    assert '(No such file or directory)' in problem.text
    path.parent.mkdir()
    file.save({}, {})
    assert file.problems('') == [] and RespawnFile(path).is_respawn

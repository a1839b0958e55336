"""What one process leaves for the next."""

import errno
import json
import math
from pathlib import Path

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
    assert (file.is_respawn, file.parameters, file.problems()) == (False, {}, [])
    assert file.restore('', timeline.input) == ''
    assert timeline.send(heading=30).samples[0].angles[0] == pytest.approx(0, abs=1e-9)


def test_the_tare_and_the_parameters_carry_on(path):
    before = Timeline(tare=True).send(heading=30)
    file, after, words = respawned(path, before, {'imu.mount_rpy_deg': [0, 0, 5]}, tare=True)
    assert (file.is_respawn, file.parameters) == (True, {'imu.mount_rpy_deg': (0, 0, 5)})
    assert (words, after.input.latch.held) == ('the tare of -30.00 deg', {})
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
    for each in after.input, restored(path, '', wrap='continuous').input:
        texts = each.latch.held.values()
        assert ['whole revolutions' in text for text in texts] == [True] * is_doubtful


def restored(path, name='imu', **values):
    timeline = Timeline(**values)
    RespawnFile(path).restore(name, timeline.input)
    return timeline


def turned_to_450(**values):
    timeline = Timeline(wrap='continuous', **values)
    for heading in 0, 150, 300, 450:
        timeline.send(heading=heading)
    return timeline


@pytest.mark.parametrize(('before', 'after', 'heading'), [
    (True, False, math.radians(450)), (False, True, 450)])
def test_the_revolutions_carry_on_in_another_unit(path, before, after, heading):
    file, timeline, _ = respawned(
        path, turned_to_450(degrees=before), wrap='continuous', degrees=after)
    file.save({}, {'imu': timeline.input})
    for each in timeline, restored(path, wrap='continuous', degrees=after):
        assert each.stream(1, 10, heading=450).samples[0].angles[0] == pytest.approx(heading)
        assert each.status.state is State.OK


@pytest.mark.parametrize('change', [
    {'convention': 'aviation'}, {'convention': 'sxyz'}, {'axes': 'ned'}, {'inverse': True},
    {'topic': 'other'}])
@pytest.mark.parametrize('before', [turned_to_450, lambda: Timeline(tare=True).send(heading=30)])
def test_a_zero_from_other_settings_is_lost_and_that_is_said(path, before, change):
    _, after, words = respawned(path, before(), wrap='continuous', **change)
    message = after.stream(1, 10).status.describe()
    assert words == '' and message.startswith('doubtful: The node was respawned with another')
    assert f'another {next(iter(change))}, so' in message


def test_other_settings_are_no_doubt_if_nothing_was_to_be_kept(path):
    _, after, _ = respawned(path, Timeline().send(), axes='ned')
    assert after.stream(1, 10).status.state is State.OK


def whole(**parts):
    return json.dumps({'parameters': {}, 'inputs': {}, **parts})


def of_version_3(**parts):
    inputs = {'a': [None, None], 'b': [None, None]}
    return whole(**{'inputs': inputs, 'lost': '', 'accepted': [], 'miscounted': [], **parts})


@pytest.mark.parametrize(('parts', 'words'), [
    ({'miscounted': ['b']}, 'whole revolutions'),
    ({'lost': 'it is damaged', 'accepted': ['a']}, 'could not be read')])
def test_the_doubts_in_a_file_of_version_3_carry_on(path, parts, words):
    path.write_text(of_version_3(**parts))
    assert restored(path, 'a').input.latch.held == {}
    assert words in restored(path, 'b').input.latch.held[Code.STATE_LOST]


@pytest.mark.parametrize('text', [
    None, '', '{"parameters": {', '[]', '{}', '3', '\udcff', '[' * 100_000,
    whole(parameters={'depth': 'x'}), whole(parameters={'depth': 5}),
    whole(parameters={'none': 1}), whole(parameters={'heading_offset_deg': 5}, inputs=3),
    *(whole(inputs={'a': values}) for values in (
        [], 'ab', [math.nan, None], [10 ** 400, None], [None, [1]],
        [None, [[1e308, 0], [0, 0], 0]], [None, None, 0], [None, None, 360, 3],
        [None, None, 360, {}, {'no such code': ''}], [None, None, 360, {}, {'stopped': []}])),
    of_version_3(miscounted=[1, 'a']), of_version_3(miscounted=7),
], ids=lambda text: repr(text)[-60:])
def test_a_state_that_cannot_be_read_is_doubtful_until_the_input_is_reset(path, text):
    path.unlink()
    if text is not None:
        path.write_text(text, errors='surrogateescape')
    file, inputs = RespawnFile(path), {'a': Timeline().input, 'b': Timeline().input}
    for name, source in inputs.items():
        file.restore(name, source)
    held = dict(inputs['a'].latch.held)
    assert file.parameters == {}
    assert f'{path} ({"No such file" if text is None else "it is dam"}' in held[Code.STATE_LOST]
    inputs['a'].reset()
    file.save({}, inputs)
    # A further respawn does not hide the loss.
    assert [restored(path, name).input.latch.held for name in inputs] == [{}, held]


def test_a_state_that_cannot_be_written_is_doubtful_until_it_can(path):
    file = RespawnFile(path)
    path.unlink()
    path.parent.rmdir()
    file.save({}, {})
    (problem,) = file.problems()
    assert problem.state is State.DOUBTFUL and 'cannot be written' in problem.text
    assert '(No such file or directory)' in problem.text
    path.parent.mkdir()
    file.save({}, {})
    assert file.problems() == [] and RespawnFile(path).is_respawn


def test_a_tare_that_found_no_room_on_the_disk_is_known_to_be_lost(path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, 'No space left on device')

    file, before = RespawnFile(path), Timeline().send(heading=70)
    file.save({}, {'imu': before.input})
    before.input.tare()
    with monkeypatch.context() as full_disk:
        full_disk.setattr(Path, 'write_text', refuse)
        file.save({}, {'imu': before.input})
    after = restored(path).stream(9, 10, heading=70)
    assert after.status.describe().startswith('doubtful: The state for a respawn could not be')

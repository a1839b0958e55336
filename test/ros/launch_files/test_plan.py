"""What the launch arguments mean. These need no launch tools."""

import pytest

from quat_euler_node.ros.launch.plan import ARGUMENTS, plan
from quat_euler_node.settings import SettingError

BLANK = dict.fromkeys(ARGUMENTS, '')
NAMES = 'topic', 'output', 'namespace', 'node_name'


def test_only_given_arguments_become_parameters():
    assert plan(BLANK).parameters == {}
    todo = plan(BLANK | {'degrees': 'False', 'mount_rpy_deg': '[180, 0.5, 90]', 'output': 'a'})
    assert todo.parameters == {'degrees': False, 'mount_rpy_deg': '180.0 0.5 90.0'}
    assert (todo.output, todo.rviz_topics, todo.warnings) == ('a', {}, [])


@pytest.mark.parametrize(('given', 'words'), [
    ({'axes': 'nwd'}, "axes is 'nwd'"),
    ({'convention': 'sxyz', 'heading_offset_deg': '5'}, 'sxyz has no heading'),
    ({'log_level': 'loud'}, "log_level is 'loud'; it takes debug, info"),
    ({'rviz': 'please'}, "rviz is 'please'"),
    ({'params_file': 'no/such.yaml'}, 'no/such.yaml cannot be read'),
    *(({name: 'a' * 400}, f'^{name} is') for name in NAMES),
])
def test_a_wrong_argument_stops_the_launch(given, words):
    with pytest.raises(SettingError, match=words):
        plan(BLANK | given)


@pytest.mark.parametrize(('name', 'start', 'most'), [
    ('topic', '/', 246), ('topic', '', 240), ('topic', '~/', 229), ('output', '', 222)])
def test_the_length_of_a_name_counts_with_all_that_is_added_to_it(name, start, most):
    plan({'namespace': 'robot', name: start + 'a' * most})
    with pytest.raises(SettingError, match=f'{name} is too long: .* 248 characters'):
        plan({'namespace': 'robot', name: start + 'a' * (most + 1)})


@pytest.mark.parametrize(('typed', 'meant'), [
    ('degres', 'degrees'), ('Degrees', 'degrees'), ('mount_rpy', 'mount_rpy_deg'),
    ('orientation', 'topic')])
def test_a_misspelt_argument_is_reported_and_a_foreign_one_is_not(typed, meant):
    assert plan(BLANK | {typed: 'a', 'map': 'a', 'ros_namespace': '/a'}).warnings == [
        f'there is no launch argument {typed}; did you mean {meant}?']


def test_output_is_reported_as_idle_beside_sources():
    (warning,) = plan(BLANK | {'output': 'angles', 'sources': '[a, b]'}).warnings
    assert warning.startswith('output has no effect with sources')


@pytest.mark.parametrize(('section', 'given', 'outputs'), [
    ('depth: 5', {}, {'Angles': 'euler'}),
    ('marker_frame: /map', {'output': '/a'}, {'Angles': '/a'}),
    ('depth: 5', {'output': '~/a'}, {'Angles': 'quat_euler/a'}),
    ('depth: 5', {'output': '~/a', 'node_name': 'mine'}, {'Angles': 'mine/a'}),
    ('marker_frame: map', {'marker_frame': 'odom'}, {'Angles': 'euler'}),
    ('sources: [a, b]', {'namespace': 'other'}, {'Angles': 'euler'}),
    ('sources: [a, b], a: {marker_frame: map}', {}, {'a': 'a/euler', 'b': 'b/euler'}),
])
def test_rviz_shows_the_centred_markers_and_changes_no_setting(tmp_path, section, given, outputs):
    path = tmp_path / 'a.yaml'
    path.write_text(f'robot: {{quat_euler: {{ros__parameters: {{{section}}}}}}}')
    arguments = BLANK | {'namespace': 'robot', 'params_file': str(path)} | given
    todo = plan(arguments | {'rviz': 'true'})
    topics = {name: f'{output}/markers/_centered' for name, output in outputs.items()}
    assert todo == plan(arguments)._replace(rviz_topics=topics)


@pytest.mark.parametrize('foreign', [
    {'output': 'screen'}, {'type': 'waffle'}, {'depth': 'false'}, {'node_name': 'camera'},
    {'params_file': 'no/such.yaml'}, {'rviz': 'true'}, {'parent_frame': 'map'},
    {'tare': 'true'}, {'type': 'waffle', 'depth': 'false', 'output': 'log'}])
def test_a_parents_own_value_is_ignored_with_a_warning(foreign):
    ours = {'convention': 'sxyz', 'degrees': 'true'}
    todo = plan(ours | foreign | {'degre': '1'}, {*foreign, 'degrees', 'degre'}, has_rviz=False)
    assert todo._replace(warnings=[]) == plan(ours)
    assert {text.partition(',')[0] for text in todo.warnings} == {
        f'ignoring {name}:={value}' for name, value in foreign.items()}


@pytest.mark.parametrize(('pushed', 'given', 'applied'), [
    ('/robot1', 'robot1', ''), ('/fleet/robot1/sensors', 'robot1', ''), ('', 'robot1', 'robot1'),
    ('/robot1', 'imu', 'imu'), ('/robot11', 'robot1', 'robot1'), ('/a', '/a', '/a')])
def test_a_namespace_that_is_already_pushed_is_not_applied_again(pushed, given, applied):
    assert plan({'ros_namespace': pushed, 'namespace': given}).namespace == applied


def test_a_parameter_file_is_read_for_the_nodes_name(tmp_path):
    path = tmp_path / 'a.yaml'
    path.write_text('mine: {ros__parameters: {sources: [a]}}')
    todo = plan({'node_name': 'mine', 'params_file': str(path), 'rviz': 'true'})
    assert (todo.node_name, todo.rviz_topics) == ('mine', {'a': 'a/euler/markers/_centered'})


def test_a_parents_remappings_and_parameters_are_no_arguments():
    lists = {'ros_remaps': [('/tf', 'tf')], 'global_params': [('use_sim_time', True)]}
    assert plan(BLANK | lists, lists) == plan(BLANK)

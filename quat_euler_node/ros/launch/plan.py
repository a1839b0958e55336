"""What the launch files start for given arguments, worked out with no launch tools."""

from collections.abc import Collection, Mapping
import os
import posixpath
from typing import Any, NamedTuple

from quat_euler_node.ros.outputs.view import view_topic
from quat_euler_node.settings import (
    SETTINGS,
    USE_SIM_TIME,
    Setting,
    SettingError,
    Settings,
    files,
    parsing,
)

NODE_NAME = 'quat_euler'

# The most characters that ROS takes in the full name of a topic or a service.
_MAX_NAME = 247

_PARAMETERS = SETTINGS | {'use_sim_time': USE_SIM_TIME}
_OTHERS = {
    'output': Setting('euler', SETTINGS['topic'].parser, 'The output topic. Default: euler.'),
    'namespace': Setting(
        '', parsing.matching(r'/|(/?[A-Za-z_]\w*)(/[A-Za-z_]\w*)*', 'a name such as robot1'),
        "The node's namespace."),
    'node_name': Setting(
        NODE_NAME, parsing.matching(r'[A-Za-z_]\w*', 'a name such as imu_euler'),
        f"The node's name. Default: {NODE_NAME}."),
    'params_file': Setting(
        '', parsing.Parser(parsing.text, 'a path'),
        'A parameter file. Only the arguments that you give override it.'),
    'respawn': Setting(False, parsing.BOOLEAN, 'Start the node again if it exits.'),
    'rviz': Setting(False, parsing.BOOLEAN, 'Show the markers in rviz2.'),
    'log_level': Setting(
        '', parsing.choice(['debug', 'info', 'warn', 'error', 'fatal']),
        "How much the node's process logs. Default: info."),
}
ARGUMENTS = _PARAMETERS | _OTHERS
_TOPICS = {'orientation': 'topic', 'euler': 'output'}  # the arguments that set each topic
_LOG_OUTPUTS = 'screen', 'log', 'both', 'own_log', 'full'  # what `output` means to launch itself


class LaunchPlan(NamedTuple):
    """How to start the node, and rviz."""

    namespace: str
    node_name: str
    params_file: str
    parameters: dict[str, Any]  # these go after the file
    output: str
    respawn: bool
    log_level: str  # blank unless it was given
    rviz_topics: dict[str, str]  # the markers that rviz shows, by display; empty for no rviz
    warnings: list[str]


def plan(
    configurations: Mapping[str, object], inherited: Collection[str] = (), has_rviz: bool = True,
) -> LaunchPlan:
    """
    Interpret launch arguments. A blank one was not given.

    :param inherited: the names that a parent has, and did not pass. A value that cannot be meant
        for this file is then the parent's own, and is ignored with a warning.
    :raise SettingError: if any other value is wrong, or the parameter file is missing.
    """
    # A parent's SetRemap and SetParameter leave lists among the arguments.
    arguments = {
        name: value for name, value in configurations.items()
        if isinstance(value, str) and value.strip()}
    guesses = {name: _meant(name) for name in arguments if name not in inherited}
    warnings = [
        f'there is no launch argument {name}; did you mean {guess}?'
        for name, guess in guesses.items() if guess]
    while True:
        try:
            _refuse_the_parents(arguments, inherited)
            return _plan(arguments, has_rviz, warnings)
        except SettingError as error:
            foreign = [name for name in error.culprits if name in inherited and name in arguments]
            if not foreign:
                raise
            name = foreign[0]
            warnings.append(
                f"ignoring {name}:={arguments.pop(name)}, as the parent's own: {error}")


def _refuse_the_parents(arguments: Mapping[str, str], inherited: Collection[str]) -> None:
    if 'output' in inherited and arguments.get('output') in _LOG_OUTPUTS:
        raise SettingError('here, output names a topic', 'output')
    if 'node_name' in inherited and 'node_name' in arguments:
        raise SettingError('to name this node, pass node_name to the include', 'node_name')


def _plan(arguments: Mapping[str, str], has_rviz: bool, warnings: list[str]) -> LaunchPlan:
    given = {
        name: setting.parse(arguments[name], name)
        for name, setting in ARGUMENTS.items() if name in arguments}
    parameters = {name: _as_parameter(given[name]) for name in given if name in _PARAMETERS}
    output, node_name = given.get('output', 'euler'), given.get('node_name') or NODE_NAME

    namespace, pushed = given.get('namespace', ''), arguments.get('ros_namespace', '')
    if namespace.startswith('/'):
        pushed = ''
    elif f'/{namespace}/' in f'{pushed}/':  # the parent has pushed this very argument
        namespace = ''

    full_namespace = '/'.join(['', *filter(None, f'{pushed}/{namespace}'.split('/')), ''])
    _refuse_long_names(given, full_namespace, node_name)

    path, from_file = os.path.expanduser(given.get('params_file', '')), {}
    if path:
        try:
            sections = files.read_sections(path)
        except SettingError as error:
            raise SettingError(str(error), 'params_file') from None
        from_file = files.values_for(sections, full_namespace + node_name)

    values = from_file | parameters
    wanted = {'sources', *parameters} & SETTINGS.keys()  # the node checks the rest
    settings = Settings().updated({name: values[name] for name in values if name in wanted})
    if 'parent_frame' in given and not settings.sources and 'child_frame' not in from_file:
        settings.refuse_incomplete()

    rviz_topics = {}
    if given.get('rviz'):
        if not has_rviz:  # launch would find that out after starting the node, and leave it on
            raise SettingError(
                'rviz is true, but rviz2 is not installed; install it, or omit rviz', 'rviz')
        outputs = {'Angles': without_tilde(output, node_name)}
        if settings.sources:
            outputs = {source: f'{source}/euler' for source in settings.sources}
        rviz_topics = {name: view_topic(f'{topic}/markers') for name, topic in outputs.items()}

    if settings.sources and 'output' in given:
        warnings.append('output has no effect with sources: source NAME publishes NAME/euler')
    return LaunchPlan(
        namespace, node_name, path, parameters, output, given.get('respawn', False),
        given.get('log_level', ''), rviz_topics, warnings)


def without_tilde(topic: str, node_name: str) -> str:
    """Return one of the node's topics as another node in its namespace must name it."""
    return topic.replace('~', node_name)


def _refuse_long_names(given: Mapping[str, Any], full_namespace: str, node_name: str) -> None:
    """Check the longest name that the node makes from each argument."""
    longest = [
        given.get('topic', ''), given.get('relative_to', ''),
        view_topic(f'{given.get("output", "euler")}/markers'), '~/set_parameters_atomically']
    length = max(len(posixpath.join(full_namespace, without_tilde(name, node_name)))
                 for name in longest)
    if length > _MAX_NAME:
        parts = 'namespace', 'node_name', 'topic', 'relative_to', 'output'
        name = max(parts, key=lambda part: len(given.get(part, '')))
        raise SettingError(
            f'{name} is too long: it leads to a ROS name of {length} characters, and the limit is '
            f'{_MAX_NAME}', name)


def _as_parameter(value: Any) -> Any:
    """Turn a list into text, which the node reads as well, since ROS cannot pass an empty list."""
    if isinstance(value, tuple):
        return ' '.join(map(str, value))
    return value


def _meant(name: str) -> str | None:
    """Guess only at a near miss, since a parent may pass all that it has to each include."""
    if name in ARGUMENTS or name == 'ros_namespace':
        return None
    longer = (known for known in ARGUMENTS if len(name) > 2 and known.startswith(name.lower()))
    return _TOPICS.get(name) or next(longer, None) or parsing.nearest(name, ARGUMENTS, cutoff=0.83)

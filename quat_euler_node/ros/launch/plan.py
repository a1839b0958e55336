"""What the launch files start for given arguments, worked out with no launch tools."""

from collections.abc import Mapping
import os
from typing import Any, NamedTuple

from quat_euler_node.settings import SETTINGS, USE_SIM_TIME, Setting, Settings, files, parsing

NODE_NAME = 'quat_euler'

# Where markers go when the launch file starts rviz, which must know its fixed frame in advance.
RVIZ_FRAME = 'world'

_PARAMETERS = SETTINGS | {'use_sim_time': USE_SIM_TIME}
_OTHERS = {
    'output': Setting('euler', SETTINGS['topic'].parser, 'The output topic. Default: euler.'),
    'namespace': Setting(
        '', parsing.matching(r'/|(/?[A-Za-z_]\w*)(/[A-Za-z_]\w*)*', 'a name such as robot1'),
        "The node's namespace."),
    'params_file': Setting(
        '', parsing.Parser(parsing.text, 'a path'),
        'A parameter file. Only the arguments that you give override it.'),
    'respawn': Setting(False, parsing.BOOLEAN, 'Start the node again if it exits.'),
    'rviz': Setting(False, parsing.BOOLEAN, 'Show the markers in rviz2.'),
}
ARGUMENTS = _PARAMETERS | _OTHERS
_TOPICS = {'orientation': 'topic', 'euler': 'output'}  # the arguments that set each topic


class Plan(NamedTuple):
    """How to start the node, and rviz."""

    namespace: str
    params_file: str
    parameters: dict[str, Any]  # these go after the file
    output: str
    respawn: bool
    rviz_frame: str  # blank for no rviz
    marker_topic: str
    warnings: list[str]


def plan(arguments: Mapping[str, str]) -> Plan:
    """
    Interpret launch arguments. A blank one was not given.

    :raise SettingError: if a value is wrong, or the parameter file is missing.
    """
    given = {
        name: setting.parse(arguments[name], name)
        for name, setting in ARGUMENTS.items() if arguments.get(name, '').strip()}
    # Lists go as text, which the node reads as well, because ROS cannot pass an empty one.
    parameters = {
        name: ' '.join(map(str, value)) if isinstance(value, tuple) else value
        for name, value in given.items() if name in _PARAMETERS}
    namespace, output = given.get('namespace', ''), given.get('output', 'euler')

    path, from_file = os.path.expanduser(given.get('params_file', '')), {}
    if path:
        outer = '' if namespace.startswith('/') else arguments.get('ros_namespace', '')
        steps = f'{outer}/{namespace}/{NODE_NAME}'.split('/')
        from_file = files.values_for(
            files.read_sections(path), '/' + '/'.join(filter(None, steps)))

    values = from_file | parameters
    wanted = {'sources', 'marker_frame', *parameters} & SETTINGS.keys()  # the node checks the rest
    settings = Settings().updated({name: values[name] for name in values if name in wanted})

    rviz_frame, marker_topic = '', f'{output}/markers'
    if given.get('rviz'):
        rviz_frame = settings.marker_frame
        if not rviz_frame:
            rviz_frame = parameters['marker_frame'] = RVIZ_FRAME
        if settings.sources:
            first = settings.sources[0]
            marker_topic = f'{first}/euler/markers'
            rviz_frame = parsing.FRAME.clean(values.get(f'{first}.marker_frame', '')) or rviz_frame

    warnings = [
        f'there is no launch argument {name}; did you mean {guess}?'
        for name in arguments if (guess := _meant(name))]
    if settings.sources and 'output' in given:
        warnings.append('output has no effect with sources: source NAME publishes NAME/euler')
    return Plan(
        namespace, path, parameters, output, given.get('respawn', False), rviz_frame,
        marker_topic, warnings)


def _meant(name: str) -> str | None:
    """Guess only at a near miss, since an including launch file's arguments are here too."""
    if name in ARGUMENTS or name == 'ros_namespace':
        return None
    longer = (known for known in ARGUMENTS if len(name) > 2 and known.startswith(name.lower()))
    return _TOPICS.get(name) or next(longer, None) or parsing.nearest(name, ARGUMENTS, cutoff=0.83)

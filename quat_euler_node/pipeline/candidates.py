"""Which topics can serve as a reference, in a recording or on the ROS graph."""

from collections.abc import Iterable, Iterator, Sequence
import re
from typing import NamedTuple

from quat_euler_node.checks.references.timelines import ReferenceKind
from quat_euler_node.messages.finding import is_corrected_imu, is_orientation_type, orientations
from quat_euler_node.messages.fixes import is_fix_type
from quat_euler_node.messages.layout import Layout
from quat_euler_node.messages.schema import EACH, Struct
from quat_euler_node.settings import AUTO, SettingError, Settings
from quat_euler_node.settings.parsing import nearest

_DESCRIPTIONS = {
    ReferenceKind.ORIENTATION: 'its heading',
    ReferenceKind.GNSS: 'the course over the ground',
    ReferenceKind.OWN_TRACK: "the topic's own track",
}
_PURPOSES = {
    ReferenceKind.GNSS: 'to find north',
    ReferenceKind.ORIENTATION: 'to compare the heading with the rest of the robot',
    ReferenceKind.OWN_TRACK: 'to compare the heading with its own track',
}

# A hint names this many topics of one kind.
_MAX_NAMED = 5

# The name of a topic that says where the robot should be, and not where it is.
_GOAL = re.compile(
    r'(^|[/_])(goals?|initial_?pose|setpoints?|target|desired|waypoints?|lookahead|cmd)($|[/_])')


class TopicType(NamedTuple):
    """A topic that has messages, or a publisher."""

    name: str
    type: str
    schema: Struct | None  # None if the type is not defined


class Candidate(NamedTuple):
    """A topic that can serve as a reference."""

    topic: TopicType
    kind: ReferenceKind


class Candidates:
    """The topics beside one input."""

    def __init__(self, topics: Iterable[TopicType], checked: str, settings: Settings) -> None:
        """Sort out those that can serve. `settings` are those of the topic that is checked."""
        self._topics = {topic.name: topic for topic in topics}
        self._checked = checked
        self.usable: dict[str, Candidate] = {}
        for name, topic in sorted(self._topics.items()):
            if name == checked:
                kind = _own_kind(topic.schema, settings)
            else:
                kind = _kind(topic.schema)
            if kind:
                self.usable[name] = Candidate(topic, kind)

    def choose(self, names: Sequence[str]) -> list[Candidate]:
        """
        Return the references with these names.

        :raise SettingError: for one that cannot serve, listing those that can.
        """
        for name in names:
            if name not in self.usable:
                raise self.refusal(name, self._why_not(name))
        return [self.usable[name] for name in names]

    def refusal(self, name: str, reason: str) -> SettingError:
        """Return the error for a topic that cannot serve. `reason` is whole sentences."""
        lines = [
            f'  {topic.name}  {topic.type}  for {_DESCRIPTIONS[kind]}'
            for topic, kind in self.usable.values() if topic.name != name]
        others = 'These topics would do:'
        if not lines:
            others = 'No other topic holds an orientation or a NavSatFix.'
        return SettingError('\n'.join([f'--against {name}: {reason} {others}', *lines]))

    def hints(self) -> Iterator[str]:
        """Yield a sentence for each kind of reference that there is."""
        for kind, purpose in _PURPOSES.items():
            names = [name for name, each in self.usable.items() if each.kind is kind]
            if names:
                choices = ' or '.join(f'--against {name}' for name in names[:_MAX_NAMED])
                yield f'Add {choices} {purpose}.'

    def _why_not(self, name: str) -> str:
        topic = self._topics.get(name)
        if not topic:
            guess = nearest(name, self.usable, cutoff=0.8)
            if guess:
                return f'No messages were found on this topic; did you mean {guess}?'
            return 'No messages were found on this topic.'
        if name == self._checked:
            return 'This is the topic that is checked, and it has no position to give a track.'
        if not topic.schema:
            return f'The definition of its type, {topic.type}, was not found.'
        return (
            f'Its type, {topic.type}, is no NavSatFix, and does not hold one orientation that the '
            'default settings can read.')


def receivers(topics: Iterable[TopicType]) -> list[TopicType]:
    """Return the topics that give a course over the ground."""
    return [topic for topic in topics if topic.schema and is_fix_type(topic.schema)]


def sort_out(
    topics: Sequence[TopicType], settings: Settings,
) -> tuple[list[str], dict[str, list[str]]]:
    """Return the topics that may be a sensor's, and the other orientations by what they are."""
    sensors: list[str] = []
    left_out: dict[str, list[str]] = {}
    names = {topic.name for topic in topics}
    undefined = {topic.name for topic in topics if not topic.schema}
    for name, schema in sorted({topic.name: topic.schema for topic in topics}.items()):
        layout, kind = _layout(schema, settings), sensors
        if schema and not (is_orientation_type(schema) or (layout and settings.order != AUTO)):
            continue
        if layout and layout.is_tf:
            kind = left_out.setdefault('as TF needs --parent-frame and --child-frame', [])
        elif _GOAL.search(name) or (schema and _is_list(schema, layout)):
            kind = left_out.setdefault('as goals or lists of poses', [])
        elif is_corrected_imu(name, names):
            kind = left_out.setdefault("as this node's own output", [])
        elif name in undefined and len(undefined) > _MAX_NAMED:
            kind = left_out.setdefault('as the definitions of their types were not found', [])
        kind.append(name)
    return sensors, left_out


def _is_list(schema: Struct, layout: Layout | None) -> bool:
    """Return whether it is a plan or a cloud of particles, whose poses have no names."""
    if layout:
        return any(isinstance(step, int) for step in layout.path)
    return all(EACH in path for path in orientations(schema))


def _own_kind(schema: Struct | None, settings: Settings) -> ReferenceKind | None:
    layout = _layout(schema, settings)
    if settings.parent_frame or (layout and 'position' in layout.roles):
        return ReferenceKind.OWN_TRACK
    return None


def _kind(schema: Struct | None) -> ReferenceKind | None:
    if schema and is_fix_type(schema):
        return ReferenceKind.GNSS
    layout = _layout(schema, Settings())
    if not layout or layout.is_tf or not is_orientation_type(layout.schema):
        return None
    if _is_list(layout.schema, layout):
        return None
    return ReferenceKind.ORIENTATION


def _layout(schema: Struct | None, settings: Settings) -> Layout | None:
    if schema is None:
        return None
    try:
        return Layout(schema, settings)
    except SettingError:
        return None

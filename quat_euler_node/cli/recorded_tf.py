"""The TF of a recording. Needs the bags extra."""

from collections.abc import Iterator
from functools import partial

from quat_euler_node.bags.bag import Bag, absolute
from quat_euler_node.cli.events import Event, RecordingClock, events
from quat_euler_node.cli.options import CommandError
from quat_euler_node.frames.buffer import Transform
from quat_euler_node.frames.listener import TransformListener
from quat_euler_node.settings import Settings

_MAX_STATIC_CHANGES = 10_000


def find_tf_topic(bag: Bag, wanted: str | None, beside: str = '/') -> str:
    """
    Return the TF topic: the one asked for, that of another topic's namespace, or the only one.

    :raise CommandError: if there is none.
    """
    names = {name.removesuffix('_static') for name in bag.topics}
    if wanted and absolute(wanted.strip()) in names:
        return absolute(wanted.strip()).removesuffix('_static')
    found = sorted((name for name in names if name.endswith('/tf')), key=len, reverse=True)
    own = [name for name in found if beside.startswith(name.removesuffix('tf'))]
    if not wanted and (own or len(found) == 1):
        return (own or found)[0]
    missing = f'the bag has no topic {wanted or "/tf or /tf_static"}'
    if found:
        raise CommandError(f'{missing}; it has {", ".join(found)}')
    raise CommandError(f'{missing}, which is where the frames would be')


class RecordedTf:
    """A listener that is fed from a topic of a recording and its `_static` twin."""

    def __init__(self, bag: Bag, topic: str, clock: RecordingClock) -> None:
        """Read nothing yet."""
        self._bag, self._topic, self._clock = bag, topic, clock
        self.listener = TransformListener(clock.now)

    def dynamic_events(self) -> Iterator[Event]:
        """Yield the messages of the dynamic links."""
        attach = partial(self.listener.attach, is_static=False)
        return events(self._bag, self._topic, Settings(), attach, self.listener.take)

    def static_events(self) -> Iterator[Event]:
        """Yield the messages of the static links."""
        attach = partial(self.listener.attach, is_static=True)
        return events(
            self._bag, f'{self._topic}_static', Settings(), attach, self.listener.take_static)

    def load_static(self) -> list[Event]:
        """Put each static link's first value into the buffer. Return the messages that differ."""
        listener, buffer = self.listener, self.listener.buffer
        followers, listener.followers = listener.followers, []
        changes: list[Event] = []
        first: dict[str, tuple[int, Transform] | None] = {}
        for event in self.static_events():
            version = buffer.version
            self._clock.play(event)
            if buffer.version != version and len(changes) < _MAX_STATIC_CHANGES:
                changes.append(event)
                first = {child: link.static for child, link in buffer.links.items()} | first
        for child, static in first.items():
            if static:
                buffer.add(child, *static, is_static=True, now=0.0)
        listener.followers = followers
        listener.tell([], ends_changed=True)
        return changes

"""The TF of a recording."""

from functools import partial

from quat_euler_node.bags.bag import Bag, absolute
from quat_euler_node.bags.events import BagEvent, RecordingClock, events, subscribe
from quat_euler_node.frames.listener import TransformListener
from quat_euler_node.frames.transform import StampedTransform
from quat_euler_node.settings import SettingError, Settings

# So many messages that change a static link are kept in memory, to be played in their turn.
_MAX_STATIC_CHANGES = 10_000


def find_tf_topic(bag: Bag, wanted: str | None, beside: str = '/') -> str:
    """
    Return the TF topic: the one asked for, that of another topic's namespace, or the only one.

    :raise SettingError: if there is none.
    """
    names = {name.removesuffix('_static') for name in bag.topics}
    if wanted and absolute(wanted.strip()) in names:
        return absolute(wanted.strip()).removesuffix('_static')
    found = sorted((name for name in names if name.endswith('/tf')), key=len, reverse=True)
    own = [name for name in found if beside.startswith(name.removesuffix('tf'))]
    if not wanted and own:
        return own[0]
    if not wanted and len(found) == 1:
        return found[0]
    missing = f'the bag has no topic {wanted or "/tf or /tf_static"}'
    if found:
        raise SettingError(f'{missing}; it has {", ".join(found)}')
    raise SettingError(f'{missing}, which is where the frames would be')


class RecordedTf:
    """A listener that is fed from a topic of a recording and its `_static` twin."""

    def __init__(self, bag: Bag, topic: str, clock: RecordingClock) -> None:
        """Read nothing yet."""
        self._bag, self._topic, self._clock = bag, topic, clock
        self.listener = TransformListener(clock.now)
        attach = partial(self.listener.attach, is_static=False)
        self.dynamic = subscribe(topic, Settings(), attach, self.listener.take)

    def load_static(self) -> list[BagEvent]:
        """Put each static link's first value into the buffer. Return the messages that differ."""
        listener, buffer = self.listener, self.listener.buffer
        followers, listener.followers = listener.followers, []
        changes: list[BagEvent] = []
        first: dict[str, StampedTransform] = {}
        attach = partial(listener.attach, is_static=True)
        twin = subscribe(f'{self._topic}_static', Settings(), attach, listener.take_static)
        for event in events(self._bag, [twin]):
            version = buffer.version
            listener.invalid.clear()  # they are counted when the changes are played
            self._clock.play(event)
            is_change = buffer.version != version or listener.invalid
            if is_change and len(changes) < _MAX_STATIC_CHANGES:
                changes.append(event)
                for child, link in buffer.links.items():
                    if link.static:
                        first.setdefault(child, link.static)
        listener.invalid.clear()
        for child, static in first.items():
            buffer.set_static(child, static.stamp, static.transform)
        listener.followers = followers
        listener.refresh()
        return changes

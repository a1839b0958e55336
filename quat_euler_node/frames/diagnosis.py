"""Which frame or link is at fault when TF gives no answer, or a doubtful one."""

from collections.abc import Iterable, Iterator, Sequence
import math

from quat_euler_node.core.alternation import angle_between
from quat_euler_node.frames.buffer import SECOND
from quat_euler_node.frames.link import Link
from quat_euler_node.frames.listener import MAX_STATIC_LINKS, TransformListener
from quat_euler_node.frames.names import similar_frame
from quat_euler_node.frames.time_cache import CACHE_TIME
from quat_euler_node.frames.validation import InvalidTransforms
from quat_euler_node.problems import Code, Problem, State

_CACHE_SECONDS = CACHE_TIME / SECOND

# A link has stopped after this many seconds with no new stamp, or this many periods if it is slow.
_MIN_TIMEOUT, _TIMEOUT_PERIODS = 1.0, 3

# A stamp is stuck if so many new rotations come with it. SLAM may correct a transform once.
_MIN_OVERWRITES = 3

_UNITS = ('years', 31_557_600), ('days', 86_400), ('hours', 3600), ('minutes', 60)


def invalid_between(
    listener: TransformListener, target: str, source: str,
) -> dict[str, InvalidTransforms]:
    """Return the invalid transforms that may belong between two frames, by their child."""
    if not listener.invalid:
        return {}
    buffer = listener.buffer
    path = buffer.path(target, source)
    if path is None:  # any link above either frame may be the missing one
        children = [*buffer.lineage(source), *buffer.lineage(target)]
    else:
        children = [link.child for link in path]
    return {child: listener.invalid[child] for child in children if child in listener.invalid}


def explain_unconnected(listener: TransformListener, target: str, source: str) -> Problem:
    """Return why no path leads from one frame to the other. Usually, a node has yet to start."""
    buffer = listener.buffer
    for invalid in invalid_between(listener, target, source).values():
        if invalid.is_current:
            return Problem(Code.TF_INVALID_TRANSFORM, State.MISCONFIGURED, invalid.describe())
    for frame in source, target:
        *below, top = buffer.lineage(frame)
        if top in below:
            loop = ' → '.join([top, *reversed(below[below.index(top):])])
            text = f'TF has a loop: {loop}. Remove one of these links.'
            return Problem(Code.TF_LOOP, State.MISCONFIGURED, text)
    if listener.ignored_static:
        return Problem(Code.TF_TOO_MANY_FRAMES, State.WAITING, (
            f'{source} is not connected to {target}, but TF has more than {MAX_STATIC_LINKS:,} '
            'static links, and those beyond this limit are ignored. Publish short-lived frames as '
            'dynamic transforms.'))

    frames = buffer.frames()
    if not frames:
        return Problem(Code.TF_UNKNOWN_FRAME, State.WAITING, 'No transform has come on TF.')
    for frame in source, target:
        if frame not in frames:
            text = f'The frame {frame} is not in TF. Start its publisher, or check the name.'
            similar = similar_frame(frame, frames - {source, target})
            if similar:
                text = f'The frame {frame} is not in TF; the nearest name is {similar}.'
            return Problem(Code.TF_UNKNOWN_FRAME, State.WAITING, text)
    return Problem(Code.TF_NOT_CONNECTED, State.WAITING, (
        f'{source} and {target} are in two trees that are not connected, with the roots '
        f'{buffer.lineage(source)[-1]} and {buffer.lineage(target)[-1]}. Start the node that '
        'joins them, such as localization.'))


def explain_blocked(
    listener: TransformListener, links: Sequence[Link], has_answered: bool,
) -> Problem | None:
    """Return why some dynamic links have no new time in common. The trigger link is the first."""
    now, trigger = listener.clock(), links[0]
    stopped = [link for link in links if has_stopped(link, now, is_trigger=link is trigger)]
    if not (stopped and has_answered):
        problem = _explain_clocks(links)
        if problem:
            return problem
    if stopped:
        return _explain_stopped(listener, min(stopped, key=lambda link: link.history.advanced_at))

    for link in links[1:]:
        problem = _explain_slow(link, trigger)
        if problem:
            return problem
    if has_answered and common_time(links):
        return None
    text = f'The links {", ".join(map(str, links))} have no time in common yet.'
    return Problem(Code.NO_SAMPLE_YET, State.WAITING, text)


def common_time(links: Iterable[Link]) -> tuple[float, float] | None:
    """Return the first and the last stamp at which all of some dynamic links can be trusted."""
    first, last = -math.inf, math.inf
    for link in links:
        stamps = link.history.stamps
        if not stamps or link.history.is_undecided:
            return None
        first, last = max(first, stamps[0]), min(last, stamps[-1])
    if first > last:
        return None
    return first, last


def has_stopped(link: Link, now: float, is_trigger: bool) -> bool:
    """Return whether the next stamp of a dynamic link is overdue."""
    return now - link.history.advanced_at > _timeout(link, is_trigger)


def doubts(links: Iterable[Link], now: float) -> Iterator[Problem]:
    """Yield what makes an answer through these links doubtful, or is worth a line in the log."""
    for link in links:
        if link.wrong_length:
            yield Problem(Code.TF_WRONG_LENGTH, State.DOUBTFUL, (
                f'The quaternion of {link} has the length {link.wrong_length:.3g}, not 1, so it '
                'may hold angles or a typing mistake. It is normalized and used. Fix its '
                'publisher.'))
        if link.rounded_length:
            yield Problem(Code.TF_ROUNDED_LENGTH, State.OK, (
                f'The quaternion of {link} has the length {link.rounded_length:.3g}, not 1. It is '
                'normalized and used, but tf2 in Kilted and later refuses it. Give it more '
                'digits.'))
        if link.static and link.is_dynamic:
            yield Problem(Code.TF_STATIC_AND_DYNAMIC, State.DOUBTFUL, (
                f'{link} is both static and dynamic; the dynamic transform is used. Remove one.'))
        elif link.static_conflict:
            yield _describe_static_conflict(link)
        parents = link.conflicting_parents(now)
        if parents:
            yield Problem(Code.TF_CONFLICTING_PARENTS, State.DOUBTFUL, (
                f'{link.child} alternates between the parents {" and ".join(parents)}. A frame '
                'can have only one parent; stop one publisher.'))
        elif link.alternation.review(now):
            yield Problem(Code.TF_CONFLICTING_PUBLISHERS, State.DOUBTFUL, (
                f'{link} alternates between two rotations, as if two publishers disagree. Stop '
                'one.'))


def stuck_stamp(link: Link, state: State) -> Problem | None:
    """Return that a link which has no new stamp sends new rotations all the same, if it does."""
    if link.history.overwrites < _MIN_OVERWRITES:
        return None
    return Problem(Code.TF_STAMPS, state, (
        f'{link} sends new rotations with the same stamp, and each stamp is converted only once. '
        'Make its publisher stamp each transform; check use_sim_time.'))


def _timeout(link: Link, is_trigger: bool) -> float:
    period = link.history.period
    if period is not None:
        return max(_MIN_TIMEOUT, _TIMEOUT_PERIODS * period)
    if is_trigger or link.history.overwrites:
        return _MIN_TIMEOUT
    return _CACHE_SECONDS  # it may be slow, and until then its next transform is of use


def _explain_stopped(listener: TransformListener, link: Link) -> Problem:
    invalid = listener.invalid.get(link.child)
    if invalid and invalid.is_current:
        return Problem(Code.TF_INVALID_TRANSFORM, State.STALE, invalid.describe())
    return stuck_stamp(link, State.STALE) or Problem(Code.TF_LINK_STOPPED, State.STALE, (
        f'{link} has stopped: no new stamp has come on it. Check its publisher.'))


def _explain_slow(link: Link, trigger: Link) -> Problem | None:
    """Return that the trigger link waits for a link that comes seldom. Neither has stopped."""
    stamps, period = link.history.stamps, link.history.period
    if not stamps or stamps[-1] >= trigger.history.stamps[-1]:
        return None
    if period is None:
        text = f'{link} has sent only one transform so far, and the chain waits for the next.'
        return Problem(Code.NO_SAMPLE_YET, State.WAITING, text)
    if period > _CACHE_SECONDS:
        return Problem(Code.TF_LINK_STOPPED, State.STALE, (
            f'{link} comes less often than every {_CACHE_SECONDS:.0f} s, which is all that TF '
            'keeps. Publish it more often, or as a static transform.'))
    if period > _MIN_TIMEOUT:
        text = f'{link} comes seldom, and the chain waits for its next transform.'
        return Problem(Code.LATE, State.LATE, text)
    return None


def _explain_clocks(links: Iterable[Link]) -> Problem | None:
    """Return that the stamps are too far apart for the links ever to have a time in common."""
    # A link's lead is its newest stamp less the arrival of that. It stays the same if it stops.
    leads = {
        link: link.history.stamps[-1] / SECOND - link.history.advanced_at
        for link in links if link.history.stamps and not link.history.is_undecided}
    if not leads:
        return None
    newest = max(link.history.stamps[-1] for link in leads) / SECOND
    for link in leads:
        # Every link of a simulation begins at zero, and a slow one stays there for a while.
        if link.history.is_unstamped and newest > _timeout(link, is_trigger=False):
            return Problem(Code.TF_STAMPS, State.MISCONFIGURED, (
                f'{link} has zero stamps, so it has no time in common with the other links. Make '
                'its publisher stamp each transform; check use_sim_time.'))
    ahead = max(leads, key=lambda link: leads[link])
    behind = min(leads, key=lambda link: leads[link])
    lead = leads[ahead] - leads[behind]
    if lead > _CACHE_SECONDS and ahead.history.stamps[0] > behind.history.stamps[-1]:
        return Problem(Code.TF_CLOCKS_DIFFER, State.MISCONFIGURED, (
            f'{ahead} is stamped {_duration(lead)} ahead of {behind}, so they have no time in '
            'common. Give their publishers one clock; check use_sim_time.'))
    return None


def _describe_static_conflict(link: Link) -> Problem:
    assert link.static_conflict
    first, second = link.static_conflict
    advice = 'The one that arrives last is used, so it can differ at each start. Stop one.'
    if first.parent != second.parent:
        parents = ' and '.join(sorted([first.parent, second.parent]))
        return Problem(Code.TF_CONFLICTING_PARENTS, State.DOUBTFUL, (
            f'Two static publishers give {link.child} different parents, {parents}. {advice}'))
    degrees = math.degrees(angle_between(first.rotation, second.rotation))
    return Problem(Code.TF_CONFLICTING_PUBLISHERS, State.DOUBTFUL, (
        f'Two static publishers give {link} rotations that are {degrees:.0f}° apart. {advice}'))


def _duration(seconds: float) -> str:
    for unit, size in _UNITS:
        if seconds >= 2 * size:
            return f'{seconds / size:.0f} {unit}'
    return f'{seconds:.0f} s'

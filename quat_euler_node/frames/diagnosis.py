"""Which link is at fault when two frames cannot be related, in words."""

from collections.abc import Iterator

from quat_euler_node.frames.buffer import SECOND, Buffer, TimeCache
from quat_euler_node.settings.parsing import nearest

# Seconds for which a link may be silent, or lag another, before it is blamed.
_PATIENCE = 1.0

# Seconds within which several changes of parent are a fight, and not a move.
_FIGHT = 5.0

_UNITS = ('years', 31_557_600), ('days', 86_400), ('hours', 3600), ('minutes', 60), ('s', 1)


def why_unconnected(buffer: Buffer, child: str, parent: str) -> str:
    """Say why no path leads from one frame to the other."""
    frames = buffer.frames()
    if not frames:
        return 'no transform has come.'
    roots = []
    for frame in child, parent:
        if frame not in frames:
            guess = nearest(frame, frames, cutoff=0.0)
            return f'frame {frame} is not in TF; the nearest name is {guess}.'
        names = [frame, *(link.parent for link in buffer.ancestry(frame))]
        if names[-1] in names[:-1]:
            return f'TF has a loop: {" → ".join(reversed(names[names.index(names[-1]):]))}.'
        roots.append(names[-1])
    return (f'{child} and {parent} are in two trees that are not connected, with the roots '
            f'{roots[0]} and {roots[1]}.')


def why_stuck(path: list[TimeCache], now: float, has_answered: bool) -> tuple[bool, str]:
    """Return whether a link has merely stopped, and why the path has no new common stamp."""
    moving = [link for link in path if link.is_moving]
    if not moving:
        return False, ''
    quiet = min(moving, key=lambda link: link.heard)
    both = ''.join(f' {text}' for text in oddities(path, now))
    has_stopped = now - quiet.heard > _PATIENCE or not quiet.stamps
    if all(link.stamps for link in moving) and not (has_stopped and has_answered):
        # Each link's last stamp against when it came: this is steady even for one that stopped.
        leads = {link: link.stamps[-1] / SECOND - link.heard for link in moving}
        ahead, behind = max(leads, key=leads.__getitem__), min(leads, key=leads.__getitem__)
        lead = leads[ahead] - leads[behind]
        if lead > _PATIENCE and ahead.stamps[0] > behind.stamps[-1]:
            return False, (
                f'{ahead} is stamped {_duration(lead)} ahead of {behind}, so they have no time in '
                f'common. Give their publishers one clock; check use_sim_time.{both}')
    if has_stopped:
        return True, f'{quiet} has stopped: no new stamp has come on it.{both}'
    return False, both.strip()


def oddities(path: list[TimeCache], now: float) -> Iterator[str]:
    """Yield what makes a path's answers doubtful."""
    for link in path:
        if link.static and link.is_moving:
            yield f'{link} is both static and moving; the moving one is used. Remove one.'
        if len(link.parents) > 2 and now - link.parents[-3][1] < _FIGHT:
            parents = sorted({link.parent, *(parent for parent, _ in link.parents)})
            yield f'{link.child} alternates between the parents {" and ".join(parents)}. Stop one.'
        elif link.rivals.review(now):
            yield f'{link} alternates, as from two publishers that disagree. Stop one.'


def _duration(seconds: float) -> str:
    unit, size = next((pair for pair in _UNITS if seconds >= 2 * pair[1]), _UNITS[-1])
    return f'{seconds / size:.0f} {unit}'

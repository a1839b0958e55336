"""Which of a node's inputs are judged at each tick, so that many inputs stay cheap."""

from collections.abc import Iterator
import itertools
import math
from typing import NamedTuple

from quat_euler_node.monitors.clock import TICK

# Up to this many inputs are all visited at each tick.
_FEW_INPUTS = 4

# More take turns. On average a tick has this many visits, but each input has one every second.
_MEAN_VISITS = 2
_MAX_LAP_TICKS = round(1 / TICK)

# The first visit of a tick costs several times as much as the others, because the monitors' code
# has left the CPU's caches. So the visits are made in groups, and some ticks have none.
_MIN_GROUP = 10

# To ask the graph about publishers is slow. Without a reason, it is done twice in a tick for few
# inputs, and at every tenth visit for many.
_THOROUGH_VISITS, _THOROUGH_INTERVAL = 2, 10


class Visit(NamedTuple):
    """One input's turn."""

    number: int  # of the input, from 0
    is_thorough: bool  # whether to look up its publishers even with no sign of a change


def schedule(inputs: int) -> Iterator[list[Visit]]:
    """Yield the visits of each tick, without end. In one lap, each input is visited once."""
    if inputs <= _FEW_INPUTS:
        lap_ticks, thorough_interval = 1, math.ceil(inputs / _THOROUGH_VISITS)
    else:
        lap_ticks = min(math.ceil(inputs / _MEAN_VISITS), _MAX_LAP_TICKS)
        thorough_interval = _THOROUGH_INTERVAL
    group = max(_MIN_GROUP, math.ceil(inputs / lap_ticks))
    for lap in itertools.count():
        visits = [
            Visit(number, (lap + number) % thorough_interval == 0) for number in range(inputs)]
        for tick in range(lap_ticks):
            yield visits[tick * group:(tick + 1) * group]

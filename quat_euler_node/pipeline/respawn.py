"""
What a respawned node carries on with: tares, revolutions, and the settings made at run time.

The launch file makes a file for them that lasts as long as the launch, and names it in a variable.
"""

from collections.abc import Callable, Mapping
import json
import math
from pathlib import Path
import time
from typing import Any, NamedTuple

from quat_euler_node.pipeline.input import Input
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import SETTINGS, parsing

VARIABLE = 'QUAT_EULER_RESPAWN_FILE'

# What the file holds before the first process has started.
FRESH = 'null'

# Continuous angles are saved when they have moved by this many revolutions. To carry on, it is
# enough to know them to within half of one.
_SAVE_STEP = 1 / 36

# Their rates are measured over at least this many seconds.
_MIN_INTERVAL = 0.1

_Pair = tuple[float, float]


class Position(NamedTuple):
    """The two outer angles of a continuous series, in their unit."""

    angles: _Pair
    rates: _Pair  # per second
    time: float  # in seconds since the epoch

    def is_turning(self, revolution: float) -> bool:
        """Return whether the angles change so fast that a respawn could miss a revolution."""
        return math.hypot(*self.rates) > _SAVE_STEP * revolution

    def leads_to(self, later: 'Position', revolution: float) -> bool:
        """Return whether the rates agree with the count of revolutions in a later position."""
        if not self.is_turning(revolution):
            return True
        for before, after, rate in zip(self.angles, later.angles, self.rates, strict=True):
            expected = before + rate * (later.time - self.time)
            has_moved = abs(after - before) > _SAVE_STEP * revolution
            if has_moved and abs(after - expected) > revolution / 2:
                return False
        return True


class SavedInput(NamedTuple):
    """The state of one input."""

    tare_deg: float | None = None
    position: Position | None = None


class RespawnFile:
    """The state of one node, with that of each input by its name."""

    def __init__(self, path: str, clock: Callable[[], float] = time.time) -> None:
        """Read what the process before this one left, if there was one."""
        self.parameters: dict[str, Any] = {}
        self.is_respawn = False
        self._path, self._clock = Path(path), clock
        self._latest: dict[str, Position] = {}  # of the inputs that have had a sample
        self._miscounted: set[str] = set()  # the inputs whose revolutions may be wrong
        self._inputs: dict[str, SavedInput] = {}
        self._written: object = None
        self._read_error = self._write_error = ''
        self._accepted: set[str] = set()  # the inputs that have been set up again since an error
        try:
            self._read()
        except OSError as error:
            self._read_error = error.strerror or str(error)
        except (ValueError, TypeError, KeyError, AttributeError):
            self._read_error = 'it is damaged'

    def restore(self, source_name: str, target: Input) -> str:
        """Give an input its saved state. Return that in words, or nothing if it has none."""
        saved, parts = self._inputs.get(source_name, SavedInput()), []
        if saved.tare_deg is not None:
            target.pipeline.wants_tare = False
            target.calibration.set_tare(saved.tare_deg)
            parts.append(f'the tare of {saved.tare_deg:.2f} deg')
        if saved.position and target.converter.unwrapper:
            target.converter.unwrapper.resume(saved.position.angles)
            parts.append(
                'the count of revolutions, which is right if the body turned by less than 170 deg '
                'meanwhile')
        return ' and '.join(parts)

    def save(self, parameters: Mapping[str, Any], inputs: Mapping[str, Input]) -> None:
        """Write the state, if it has changed. The file is always whole, even after a crash."""
        for name, value in parameters.items():
            self.parameters[name] = _parse(name, value)
        for source_name, each in inputs.items():
            position = self._position(source_name, each)
            self._inputs[source_name] = SavedInput(each.calibration.tare_deg, position)
        state = dict(self.parameters), dict(self._inputs), set(self._miscounted)
        if state == self._written:
            return
        partial = self._path.with_name(f'{self._path.name}.partial')
        try:
            partial.write_text(json.dumps({
                'parameters': self.parameters, 'inputs': self._inputs, 'lost': self._read_error,
                'accepted': sorted(self._accepted), 'miscounted': sorted(self._miscounted)}))
            partial.replace(self._path)
        except OSError as error:
            self._write_error = error.strerror or str(error)
        else:
            self._written, self._write_error = state, ''

    def accept(self, source_name: str) -> None:
        """Take note that the user has set an input's heading again, so that a loss is past."""
        self._accepted.add(source_name)
        self._miscounted.discard(source_name)
        self._written = None

    def problems(self, source_name: str) -> list[Problem]:
        """Return that an input's state was lost, or cannot be kept."""
        texts = []
        if self._read_error and source_name not in self._accepted:
            texts.append(
                f'The state for a respawn could not be read from {self._path} '
                f'({self._read_error}). So a tare, a count of revolutions or a parameter set at '
                'run time may be lost. To clear this, tare the input or set its '
                'heading_offset_deg.')
        if source_name in self._miscounted:
            texts.append(
                'The body was turning when the node was respawned, so the continuous angles may '
                'be wrong by whole revolutions. To clear this, tare the input or set its '
                'heading_offset_deg.')
        if self._write_error:
            texts.append(
                f'The state for a respawn cannot be written to {self._path} '
                f'({self._write_error}), so a respawn would change the heading. Make room there, '
                'or launch with TMPDIR set to a writable folder.')
        return [Problem(Code.STATE_LOST, State.DOUBTFUL, text) for text in texts]

    def _position(self, name: str, source: Input) -> Position | None:
        """Return the continuous angles to save: the saved ones, as long as those will do."""
        saved = self._inputs.get(name, SavedInput()).position
        if not (source.converter.unwrapper and source.last):
            return saved
        revolution = source.converter.geometry.revolution
        new = Position(source.converter.unwrapper.position(), (0.0, 0.0), self._clock())
        before = self._latest.get(name)
        if before is None:
            if saved and not saved.leads_to(new, revolution):
                self._miscounted.add(name)
            self._latest[name] = new
        elif new.time - before.time >= _MIN_INTERVAL:
            seconds = new.time - before.time
            first = (new.angles[0] - before.angles[0]) / seconds
            last = (new.angles[1] - before.angles[1]) / seconds
            self._latest[name] = new = new._replace(rates=(first, last))
        else:
            new = new._replace(rates=before.rates)
        if saved is None or saved.is_turning(revolution) or new.is_turning(revolution):
            return new
        if math.dist(new.angles, saved.angles) < _SAVE_STEP * revolution:
            return saved
        return new

    def _read(self) -> None:
        state = json.loads(self._path.read_text())
        if state is None:
            return
        parameters = {name: _parse(name, value) for name, value in state['parameters'].items()}
        inputs = {}
        for source_name, (tare_deg, position) in state['inputs'].items():
            if tare_deg is not None:
                tare_deg = parsing.number(tare_deg)
            if position is not None:
                angles, rates, saved_at = position
                position = Position(_pair(angles), _pair(rates), parsing.number(saved_at))
            inputs[source_name] = SavedInput(tare_deg, position)
        self._miscounted = set(state['miscounted'])
        self._read_error, self._accepted = str(state['lost']), set(state['accepted'])
        self.parameters, self._inputs, self.is_respawn = parameters, inputs, True


def _pair(values: Any) -> _Pair:
    first, last = map(parsing.number, values)
    return first, last


def _parse(name: str, value: object) -> Any:
    """Return the clean value of a parameter such as imu.mount_rpy_deg."""
    return SETTINGS[name.rpartition('.')[2]].parse(value, name)

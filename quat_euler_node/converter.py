"""The Python API: one quaternion or an array of them, to angles and back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import lru_cache
import math
from typing import Any, Generic, Literal, Protocol, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quat_euler_node.core import derivatives
from quat_euler_node.core.arrays import as_array, map_blocks
from quat_euler_node.core.axes import axes_named
from quat_euler_node.core.conventions import CONVENTIONS, HeadingAttitudeBank, RollPitchYaw
from quat_euler_node.core.conversion import convert_block, scalar_conversion
from quat_euler_node.core.geometry import Geometry
from quat_euler_node.core.quaternions import Components, Quadruple, Triple, rescaled, rescaled_rows
from quat_euler_node.core.unwrapping import Unwrapper
from quat_euler_node.settings import AUTO, Scope, Settings

_new_tuple = tuple.__new__  # half the cost of a named tuple's own constructor


class Vector(Protocol):
    """An object with the numbers x, y and z, such as a `geometry_msgs/Vector3`."""

    @property
    def x(self) -> float: ...  # noqa: D102
    @property
    def y(self) -> float: ...  # noqa: D102
    @property
    def z(self) -> float: ...  # noqa: D102


class Quaternion(Vector, Protocol):
    """An object with the numbers x, y, z and w, such as a `geometry_msgs/Quaternion`."""

    @property
    def w(self) -> float: ...  # noqa: D102


One: TypeAlias = Sequence[float] | Quaternion
Many: TypeAlias = np.ndarray | Sequence[Sequence[float]]
Floats: TypeAlias = NDArray[np.float64]
Angles = TypeVar('Angles', bound=Triple, covariant=True)


class Converter(Generic[Angles]):
    """
    A conversion that is prepared once and called many times.

    It takes the settings, the quaternions and the angles that `euler_from_quaternion` describes.
    With wrap='continuous' it keeps its count of turns from call to call.

    >>> convert = Converter(degrees=True, wrap='continuous')
    >>> [round(convert(q).heading) for q in [(0, 0, 1, 1), (0, 0, 1, 0), (0, 0, 1, -1)]]
    [90, 180, 270]
    """

    # The conversion of four floats in `order` to a plain tuple, with no look at their types.
    from_floats: Callable[..., Triple]

    @overload
    def __init__(
        self: Converter[HeadingAttitudeBank], convention: Literal['hab', 'aviation'] = 'hab',
        **settings: object) -> None: ...
    @overload
    def __init__(
        self: Converter[RollPitchYaw], convention: Literal['rpy'], **settings: object,
    ) -> None: ...
    @overload
    def __init__(self: Converter[Triple], convention: str, **settings: object) -> None: ...
    def __init__(self, convention: str = 'hab', **settings: object) -> None:
        """
        Prepare the conversion.

        :raise SettingError: if a name or a value is wrong.
        """
        self.settings = Settings()
        self.unwrapper: Unwrapper | None = None  # for wrap='continuous'
        self.configure(convention=convention, **settings)

    def __getstate__(self) -> tuple[Settings, Unwrapper | None]:
        """Leave out the closures, which cannot be pickled, and give a copy its own series."""
        return self.settings, deepcopy(self.unwrapper)

    def __setstate__(self, state: tuple[Settings, Unwrapper | None]) -> None:
        """Prepare the conversion again."""
        self.settings, self.unwrapper = state
        self.configure()

    def configure(self, **settings: object) -> None:
        """
        Change some settings. A refused value changes nothing.

        A `continuous` series carries on through a new mount or heading offset.
        """
        old, new = self.settings, self.settings.updated(settings, Scope.CONVERTER)
        convention = CONVENTIONS[new.convention]
        wrap = convention.wrap if new.wrap == AUTO else new.wrap
        self.settings = new
        self.geometry = Geometry(
            convention, axes_named('enu' if new.axes == AUTO else new.axes),
            'xyzw' if new.order == AUTO else new.order, new.inverse,
            new.mount_rpy_deg, new.heading_offset_deg, new.pole_margin_deg, new.degrees)
        self._result = convention.result
        self._positive = wrap == 'positive'
        self.from_floats = convert = scalar_conversion(self.geometry, self._positive)
        if wrap != 'continuous' or (old.convention, old.degrees) != (new.convention, new.degrees):
            self.unwrapper = None
        if wrap == 'continuous':
            self.unwrapper = unwrapper = self.unwrapper or Unwrapper(self.geometry.revolution)
            self.from_floats = lambda *q: unwrapper.one(convert(*q))

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the three angles."""
        return self.geometry.convention.names

    @overload
    def __call__(self, q: Many) -> Floats: ...
    @overload
    def __call__(self, q: One) -> Angles: ...
    def __call__(self, q: Any) -> Triple | Floats:
        """
        Return the angles of one quaternion, or of an array of them.

        :raise ValueError: for one zero or non-finite quaternion. In an array its row is NaN.
        """
        if (type(q) is tuple or type(q) is list) and len(q) == 4:
            a, b, c, d = q
            if type(a) is type(b) is type(c) is type(d) is float:
                return _new_tuple(self._result, self.from_floats(a, b, c, d))
        q = self._quaternions(q)
        if type(q) is list:
            return _new_tuple(self._result, self.from_floats(*q))
        return map_blocks(self._fill_angles, 3, q)

    def reset(self) -> None:
        """Start a `continuous` series afresh."""
        if self.unwrapper:
            self.unwrapper.reset()

    @overload
    def quaternion(self, angles: Many) -> Floats: ...
    @overload
    def quaternion(self, angles: Sequence[float]) -> Quadruple: ...
    def quaternion(self, angles: Many | Sequence[float]) -> Quadruple | Floats:
        """
        Return the unit quaternion, in `order` and with w >= 0, that gives these angles.

        :param angles: three numbers, or an array of shape (..., 3).
        :raise ValueError: for one set of angles that is not finite. In an array its row is NaN.
        """
        def fill(block: np.ndarray, out: np.ndarray) -> None:
            out.T[:] = self.geometry.quaternion(list(block.T))

        array = as_array(angles, 3, 'angles')
        if array.ndim > 1:
            return map_blocks(fill, 4, array)
        if not np.isfinite(array).all():
            raise ValueError(f'the angles {array.tolist()} are not finite')
        a, b, c, d = map(float, self.geometry.quaternion(array.astype(float).tolist()))
        return a, b, c, d

    @overload
    def at_pole(self, q: Many) -> NDArray[np.bool_]: ...
    @overload
    def at_pole(self, q: One) -> bool: ...
    def at_pole(self, q: Any) -> bool | NDArray[np.bool_]:
        """Return whether the pole rule applies: a bool, or an array of shape (...)."""
        def fill(block: np.ndarray, out: np.ndarray) -> None:
            out[:, 0] = self.geometry.at_pole(self._xyzw_columns(block))

        q = self._quaternions(q)
        if type(q) is list:
            return self.geometry.at_pole(self.geometry.to_xyzw(rescaled(*q)))
        return map_blocks(fill, 1, q)[..., 0] == 1

    @overload
    def rates(self, q: Many, angular_velocity: ArrayLike | Vector) -> Floats: ...
    @overload
    def rates(self, q: One, angular_velocity: Sequence[float] | Vector) -> Angles: ...
    @overload
    def rates(self, q: One, angular_velocity: Many) -> Angles | Floats: ...
    def rates(self, q: One | Many, angular_velocity: Any) -> Triple | Floats:
        """
        Return the angles' time derivatives, in their unit per second. They are NaN at a pole.

        :param angular_velocity: rad/s about the sensor's own x, y and z: three numbers, an
            object with .x .y .z, or an array of shape (..., 3).

        >>> round(Converter(degrees=True).rates((0, 0, 0, 1), (0, 0, 0.5)).heading, 1)
        28.6
        """
        if hasattr(angular_velocity, 'z'):
            angular_velocity = angular_velocity.x, angular_velocity.y, angular_velocity.z
        velocity = as_array(angular_velocity, 3, 'an angular velocity')
        return self._derive(derivatives.rates, q, velocity)

    @overload
    def stddev(self, q: Many, covariance: ArrayLike) -> Floats: ...
    @overload
    def stddev(self, q: One, covariance: Sequence[float]) -> Angles: ...
    @overload
    def stddev(self, q: One, covariance: Many) -> Angles | Floats: ...
    def stddev(self, q: One | Many, covariance: ArrayLike) -> Triple | Floats:
        """
        Return the angles' first-order standard deviations, in their unit.

        They are NaN at a pole, and for a covariance that is all zeros, negative or not finite.

        :param covariance: rad^2, of small rotations about the fixed axes of the source's world,
            with shape (..., 3, 3) or (..., 9).

        >>> round(Converter().stddev((0, 0, 0, 1), np.diag([1e-4, 1e-4, 9e-4])).heading, 3)
        0.03
        """
        if np.shape(covariance)[-2:] == (3, 3):
            covariance = np.asarray(covariance).reshape(*np.shape(covariance)[:-2], 9)
        flat = as_array(covariance, 9, 'a covariance that is not 3x3')
        return self._derive(derivatives.stddev, q, flat)

    def _quaternions(self, q: Any) -> Any:
        """Return one quaternion as a list of floats in `order`, and several as an array."""
        if type(q) is not np.ndarray and hasattr(q, 'w'):
            q = self.geometry.from_xyzw((q.x, q.y, q.z, q.w))
            if type(q[0]) is type(q[1]) is type(q[2]) is type(q[3]) is float:
                return list(q)
            q = np.stack(q, axis=-1)  # the parts may be whole columns, as in a table
        array = as_array(q, 4, 'a quaternion')
        return array.astype(float, copy=False).tolist() if array.ndim == 1 else array

    def _xyzw_columns(self, block: np.ndarray) -> Components:
        return self.geometry.to_xyzw(list(rescaled_rows(block).T))

    def _fill_angles(self, block: np.ndarray, out: np.ndarray) -> None:
        convert_block(self.geometry, self._positive, block, out)
        if self.unwrapper:
            self.unwrapper.block(out)

    def _derive(
        self, formula: Callable[..., Components], q: Any, values: np.ndarray,
    ) -> Triple | Floats:
        """Apply a formula of `derivatives`, with NaN for all three angles where it fails."""
        geometry = self.geometry

        def fill(block: np.ndarray, value_block: np.ndarray, out: np.ndarray) -> None:
            xyzw = self._xyzw_columns(block)
            out.T[:] = formula(geometry, xyzw, list(value_block.T))
            out[geometry.at_pole(xyzw) | ~np.isfinite(out).all(axis=1)] = np.nan

        q = self._quaternions(q)
        if type(q) is not list or values.ndim > 1:
            return map_blocks(fill, 3, np.asarray(q), values)
        xyzw = geometry.to_xyzw(rescaled(*q))
        if not geometry.at_pole(xyzw):
            result = [float(part) for part in formula(geometry, xyzw, values.tolist())]
            if all(map(math.isfinite, result)):
                return _new_tuple(self._result, result)
        return _new_tuple(self._result, [math.nan] * 3)


@overload
def euler_from_quaternion(q: Many, convention: str = 'hab', **settings: object) -> Floats: ...
@overload
def euler_from_quaternion(
    q: One, convention: Literal['hab', 'aviation'] = 'hab', **settings: object,
) -> HeadingAttitudeBank: ...
@overload
def euler_from_quaternion(
    q: One, convention: Literal['rpy'], **settings: object) -> RollPitchYaw: ...
@overload
def euler_from_quaternion(q: One, convention: str, **settings: object) -> Triple: ...
def euler_from_quaternion(
    q: One | Many, convention: str = 'hab', *too_many: object, **settings: object,
) -> Triple | Floats:
    """
    Return the angles of one quaternion, or of an array of them.

    By default these are heading, attitude and bank, and not the roll, pitch and yaw that
    tf_transformations' function of this name returns. For those, pass 'rpy' after the quaternion.

    :param q: four numbers x, y, z, w; an object with .x .y .z .w; or an array of shape (..., 4).
        Any length but zero will do.
    :param convention: which angles, in this order.
        'hab': heading (anticlockwise from world x), attitude (nose up), bank (right side down).
        'aviation': the same, with heading clockwise from north. 'rpy': ROS's roll, pitch, yaw.
        Or one of transforms3d's 24 codes, such as 'sxyz', with its ranges.
    :param settings:
        degrees: False for radians.
        axes: what the quaternion's axes mean. 'enu' (ROS's), 'ned', 'y_up', 'optical', 'nwu',
        'unity', 'unreal', or letters such as 'ned/flu'.
        order: 'xyzw' or 'wxyz', for plain numbers.
        inverse: True if the quaternion is the opposite rotation.
        mount_rpy_deg: the sensor's roll, pitch and yaw in the body.
        heading_offset_deg: added to heading or yaw.
        wrap: 'signed', 'positive' or 'continuous'.
        pole_margin_deg: within this of a pole, bank or roll is 0 and heading carries the turn.
    :return: for one quaternion (an array of shape (4,) is one), a tuple of three floats, with
        named fields unless the convention is a code; else an array of shape (..., 3). Attitude
        and pitch are in [-90, 90] degrees and the others in (-180, 180], but heading is in
        [0, 360) for 'aviation'.
    :raise ValueError: for one zero or non-finite quaternion; in an array its row is NaN. For a
        wrong setting, its subclass SettingError.

    >>> round(euler_from_quaternion((0, 0, 0.8660254, 0.5), degrees=True).heading)
    120
    >>> euler_from_quaternion([(0, 0, 1, 1), (0, 0, 0, 0)], 'rpy', degrees=True).tolist()
    [[0.0, 0.0, 90.0], [nan, nan, nan]]
    """
    if too_many:
        raise TypeError(
            "pass the quaternion as one argument, and settings by name. For ROS's roll, pitch and "
            "yaw, that is euler_from_quaternion((x, y, z, w), 'rpy')")
    return _prepared(convention, settings)(q)


@overload
def quaternion_from_euler(angles: Many, convention: str = 'hab', **settings: object) -> Floats: ...
@overload
def quaternion_from_euler(
    angles: Sequence[float], convention: str = 'hab', **settings: object) -> Quadruple: ...
def quaternion_from_euler(
    angles: Many | Sequence[float], convention: str = 'hab', *too_many: object, **settings: object,
) -> Quadruple | Floats:
    """
    Return the quaternion that `euler_from_quaternion`, with these settings, turns into `angles`.

    tf_transformations' quaternion_from_euler(roll, pitch, yaw) is here
    quaternion_from_euler((roll, pitch, yaw), 'rpy'). Its sign may differ, but not the rotation.

    :param angles: three numbers in the convention's order, or an array of shape (..., 3). They
        are radians unless degrees=True, and may lie in any range.
    :return: a tuple of four floats, or an array of shape (..., 4): x, y, z, w unless `order` says
        otherwise, with length 1 and w >= 0.
    :raise ValueError: for one set of angles that is not finite; in an array its row is NaN.

    >>> [round(part, 3) for part in quaternion_from_euler((120, 0, 0), degrees=True)]
    [0.0, 0.0, 0.866, 0.5]
    """
    if too_many:
        raise TypeError(
            "pass the angles as one argument, and settings by name. For ROS's roll, pitch and "
            "yaw, that is quaternion_from_euler((roll, pitch, yaw), 'rpy')")
    return _prepared(convention, settings).quaternion(angles)


_shared = lru_cache(maxsize=64, typed=True)(Converter)


def _prepared(convention: str, settings: dict[str, Any]) -> Converter[Triple]:
    """Return a converter with no history, from the cache where that is safe."""
    if isinstance(settings.get('mount_rpy_deg'), list):
        settings['mount_rpy_deg'] = tuple(settings['mount_rpy_deg'])
    try:
        converter = _shared(convention, **settings)
    except TypeError:  # a value that cannot be a key
        return Converter(convention, **settings)
    if converter.settings.wrap == 'continuous':
        return Converter(convention, **settings)
    return converter

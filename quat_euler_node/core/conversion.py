"""The formula of `geometry`, written out once for plain floats and once for numpy."""

from collections.abc import Callable
from functools import lru_cache
from math import atan2, nextafter, sqrt

import numpy as np

from quat_euler_node.core.geometry import Geometry
from quat_euler_node.core.quaternions import Triple, rescaled, rescaled_rows

# Between these squared lengths, no product below overflows or loses digits to underflow.
_TINY, _HUGE = 1e-100, 1e100


def _lowest(geometry: Geometry, positive: bool) -> tuple[float, float]:
    """Return the lowest values that the outer and the inner angle may have."""
    signed = nextafter(-geometry.revolution / 2, 0)
    return 0.0 if positive else signed, signed


def scalar_conversion(geometry: Geometry, positive: bool) -> Callable[..., Triple]:
    """Return a function from four floats to three angles."""
    return _closure(
        geometry.matrix.tobytes(), geometry.middle_zero, geometry.middle_scale,
        geometry.pole_ratio, geometry.unit, geometry.revolution, geometry.convention.inner_first,
        *_lowest(geometry, positive))


@lru_cache(maxsize=64)
def _closure(
    matrix: bytes, zero: float, scale: float, ratio: float, unit: float, revolution: float,
    inner_first: bool, lowest_outer: float, lowest_inner: float,
) -> Callable[..., Triple]:
    """Return the fastest form. Equal conversions share one, so it stays in the CPU's cache."""
    (a0, a1, a2, a3), (b0, b1, b2, b3), (c0, c1, c2, c3), (d0, d1, d2, d3) = (
        np.frombuffer(matrix).reshape(4, 4).tolist())

    def convert(q0: float, q1: float, q2: float, q3: float) -> Triple:
        a = a0 * q0 + a1 * q1 + a2 * q2 + a3 * q3  # u = a + ib
        b = b0 * q0 + b1 * q1 + b2 * q2 + b3 * q3
        c = c0 * q0 + c1 * q1 + c2 * q2 + c3 * q3  # v = c + id
        d = d0 * q0 + d1 * q1 + d2 * q2 + d3 * q3
        uu = a * a + b * b
        vv = c * c + d * d
        if not _TINY < uu + vv < _HUGE:
            return convert(*rescaled(q0, q1, q2, q3))
        u = sqrt(uu)
        v = sqrt(vv)
        if v <= ratio * u:
            c, d = a, b
        elif u <= ratio * v:
            a, b = c, d
        # Adding zero turns -0.0 into 0.0.
        outer = atan2(b * c + a * d, a * c - b * d) * unit + 0.0
        inner = atan2(b * c - a * d, a * c + b * d) * unit + 0.0
        middle = (zero + scale * atan2(v, u)) * unit
        if outer < lowest_outer:
            outer = (outer + revolution) % revolution  # -1e-17 + 360 rounds to 360
        if inner < lowest_inner:
            inner += revolution
        return (inner, middle, outer) if inner_first else (outer, middle, inner)

    return convert


def convert_block(geometry: Geometry, positive: bool, rows: np.ndarray, out: np.ndarray) -> None:
    """Write the angles of (n, 4) quaternions into (n, 3) `out`, with NaN for a bad row."""
    parts = np.empty((4, len(rows)))
    np.matmul(rows, geometry.matrix.T, out=parts.T)  # faster than matrix @ rows.T
    squares = parts * parts
    lengths = squares[0::2] + squares[1::2]
    total = lengths[0] + lengths[1]
    if not (total.min() > _TINY and total.max() < _HUGE):
        odd = ~((total > _TINY) & (total < _HUGE))
        parts[:, odd] = geometry.matrix @ rescaled_rows(rows[odd]).T
        lengths = parts[0::2] ** 2 + parts[1::2] ** 2
    u, v = np.sqrt(lengths, out=lengths)

    middle = np.arctan(v / u)  # cheaper than arctan2, and right where u is 0
    middle *= geometry.middle_scale
    middle += geometry.middle_zero
    np.multiply(middle, geometry.unit, out=out[:, 1])

    for at_pole, lost, kept in (
        (v <= geometry.pole_ratio * u, parts[2:], parts[:2]),
        (u <= geometry.pole_ratio * v, parts[:2], parts[2:]),
    ):
        if at_pole.any():
            lost[:, at_pole] = kept[:, at_pole]

    a, b, c, d = parts
    ac, ad, bc, bd = a * c, a * d, b * c, b * d
    for angle, lowest, column in zip(
        (np.arctan2(bc + ad, ac - bd), np.arctan2(bc - ad, ac + bd)),
        _lowest(geometry, positive), geometry.convention.columns[::2], strict=True,
    ):
        angle *= geometry.unit
        low = angle < lowest
        if low.any():
            angle += low * geometry.revolution
            angle[angle == geometry.revolution] = 0.0
        np.add(angle, 0.0, out=out[:, column])

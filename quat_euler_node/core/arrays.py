"""Taking in arrays of any shape, dtype and size."""

from collections.abc import Callable, Iterator
import math

import numpy as np
from numpy.typing import ArrayLike

# Rows per block: the temporaries of one block stay in the cache, and BLAS keeps to one thread.
BLOCK = 16384


def as_array(value: ArrayLike, width: int, what: str) -> np.ndarray:
    """
    Return real numbers of shape (..., width), without copying an array.

    :raise ValueError: naming `what`, if the value is anything else.
    """
    try:
        if isinstance(value, np.ma.MaskedArray):
            value = np.ma.filled(value.astype(float), np.nan)
        array = np.asarray(value)
        if array.dtype == object:
            array = array.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f'{what} must be {width} numbers or an array of them: {error}') from None
    if array.dtype.kind not in 'biuf':
        raise ValueError(f'{what} must hold real numbers, not {array.dtype}')
    if array.shape[-1:] != (width,):
        raise ValueError(f'{what} must have shape (..., {width}), not {array.shape}')
    return array


def map_blocks(fill: Callable[..., None], width: int, *arrays: np.ndarray) -> np.ndarray:
    """
    Return an array of shape (..., width), made by calling fill(*blocks, out) in row-major order.

    The arrays are broadcast over all but their last axis, and each block is 2-D and float64.
    """
    shape = np.broadcast_shapes(*(array.shape[:-1] for array in arrays))
    sources = [_blocks(np.broadcast_to(array, shape + array.shape[-1:])) for array in arrays]
    result = np.empty((math.prod(shape), width))
    if result.size:
        start = 0
        with np.errstate(all='ignore'):  # bad rows become NaN by design
            for blocks in zip(*sources, strict=True):
                stop = start + len(blocks[0])
                fill(*blocks, result[start:stop])
                start = stop
    return result.reshape(*shape, width)


def _blocks(array: np.ndarray) -> Iterator[np.ndarray]:
    """Cut before reshaping, since reshaping a whole strided array would copy it."""
    rows_per_item = math.prod(array.shape[1:-1])
    if rows_per_item > BLOCK:
        for item in array:
            yield from _blocks(item)
    else:
        step = BLOCK // rows_per_item
        for start in range(0, len(array), step):
            yield array[start:start + step].reshape(-1, array.shape[-1]).astype(float, copy=False)

"""Named arrays of equal length."""

from typing import TypeVar

import numpy as np

AnyTable = TypeVar('AnyTable', bound='Table')


class Table:
    """The base of a dataclass whose fields are all arrays with one entry for each row."""

    def __len__(self) -> int:
        """Return the number of rows."""
        return len(next(iter(vars(self).values())))

    def select(self: AnyTable, rows: np.ndarray | slice) -> AnyTable:
        """Return some of the rows."""
        return type(self)(*[column[rows] for column in vars(self).values()])

    def followed_by(self: AnyTable, other: AnyTable) -> AnyTable:
        """Return these rows and then the other's."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*[np.concatenate(pair) for pair in pairs])

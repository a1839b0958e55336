"""Why a message gives no sample."""

import math

from quat_euler_node.problems import Code


class DropError(Exception):
    """A message that gives no sample."""

    def __init__(self, code: Code) -> None:
        """Keep the reason."""
        super().__init__(code.value)
        self.code = code


def why_invalid(*q: float) -> Code | None:
    """Return why a quaternion is no orientation, or None if it is one."""
    if not all(map(math.isfinite, q)):
        return Code.NOT_FINITE
    if not any(q):
        return Code.ZERO
    return None

"""Writing a file so that it is either whole or untouched."""

from collections.abc import Iterator
from contextlib import contextmanager
import os
from pathlib import Path
import shutil

from quat_euler_node.cli.options import CommandError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write, which takes the place of `path` only if the block succeeds."""
    if path.is_dir():
        raise CommandError(f'{path} is a folder; give a file name')
    if path.exists() and not path.is_file():  # a device or a named pipe
        yield path
        return
    target = path.resolve()  # write through a link, and keep the link
    partial = target.with_name(f'.{target.name}.{os.getpid()}.partial')
    try:
        partial.touch()
    except OSError as error:
        raise CommandError(f'{path} cannot be written: {error.strerror}') from None
    try:
        yield partial
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)

"""Writing a file so that it is either whole or untouched, and is never a recording."""

from collections.abc import Iterable, Iterator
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


def refuse_overwriting(bag: Path | None, outputs: Iterable[Path]) -> None:
    """Raise CommandError if a file is named like a recording, or is a link to one."""
    from quat_euler_node.bags.bag import is_bag_file

    recorded = []
    if bag:
        folder = bag if bag.is_dir() else bag.parent
        recorded = [file for file in folder.glob('*') if is_bag_file(file) and file.exists()]
        if bag.is_file():  # whatever it is called
            recorded.append(bag)
    for output in outputs:
        is_recorded = output.exists() and any(map(output.samefile, recorded))
        if is_recorded or is_bag_file(output) or is_bag_file(output.resolve()):
            raise CommandError(f'{output} would write over a recording; choose another name')


def picture_format(path: Path) -> str:
    """
    Return the format that the name of a plot asks for. Needs matplotlib.

    :raise CommandError: if there is no such format.
    """
    from matplotlib.backend_bases import FigureCanvasBase

    name = path.suffix.lstrip('.').lower()
    if name not in FigureCanvasBase.get_supported_filetypes():
        raise CommandError(f'--plot is {path}; it takes a name ending in .png, .svg or .pdf')
    return name

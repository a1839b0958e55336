"""Opening the recording that a command names. This loads without the bags extra."""

import argparse
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path
import re
import shlex
import signal
import sys
import sysconfig
from typing import TYPE_CHECKING, Any

import numpy as np

from quat_euler_node.cli.options import CommandError
from quat_euler_node.escaping import unescaped

if TYPE_CHECKING:
    from quat_euler_node.bags.bag import Bag
    from quat_euler_node.bags.player import Player

# Seconds after which a bag counts as long, and gets a progress bar.
PROGRESS_DELAY = 1.0

# The bags extra of setup.py, less what rosbags brings. With these, no clone need be at hand.
REQUIREMENTS = 'rosbags>=0.11.9,<0.12', 'matplotlib>=3.5', 'tqdm>=4.57'

# Earlier releases of rosbags load, and then fail on the first type.
_OLDEST_ROSBAGS = [0, 10, 2]

_VENV = '~/quat_euler_venv'


def add_arguments(parser: argparse.ArgumentParser, is_optional: bool = False) -> None:
    """Add the arguments that say which recording to read, and how."""
    count = None
    if is_optional:
        count = '?'
    parser.add_argument(
        'bag', type=Path, metavar='BAG', nargs=count,
        help='An MCAP, sqlite3 or ROS 1 bag: a file or a folder.')
    parser.add_argument(
        '--recover', action='store_true',
        help='Read what is left of a recording that is truncated or damaged.')
    parser.add_argument(
        '--msg-path', type=Path, action='append', default=[], metavar='DIR',
        help='Where to find types that the bag does not define: a package, a source tree, a '
        'folder of .msg files or one file. May be given several times.')


@contextmanager
def opened(arguments: argparse.Namespace) -> Iterator['Bag']:
    """
    Yield the recording, and say on standard error how it is read.

    :raise CommandError: if it cannot be read, now or within the block.
    """
    require('rosbags', 'tqdm')
    from quat_euler_node.bags.bag import Bag, BagError

    # Exit by an exception, so that temporary files are removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with ExitStack() as stack:
            bag = Bag(arguments.bag, stack, arguments.recover, arguments.msg_path)
            for note in bag.notes:
                print(note, file=sys.stderr)
            yield bag
    except BagError as error:
        raise CommandError(error) from None


def play(player: 'Player', shows_progress: bool, **options: Any) -> None:
    """Play a recording, with a progress bar if standard error is a terminal."""
    from tqdm import tqdm

    if shows_progress and sys.stderr.isatty():
        options['with_progress'] = partial(
            tqdm, total=player.count(), unit=' messages', unit_scale=True, leave=False,
            delay=PROGRESS_DELAY, file=unescaped(sys.stderr))
    player.play(**options)


def require(*modules: str) -> None:
    """Raise CommandError unless these modules load, and all that reading a recording needs."""
    from importlib.metadata import version  # which is slow to load

    try:
        for module in *modules, 'quat_euler_node.bags.player':
            import_module(module)
        found = version('rosbags')
        if [int(number) for number in re.findall(r'\d+', found)] < _OLDEST_ROSBAGS:
            raise ImportError(f'rosbags is {found}')
    except ImportError as error:
        reason = str(error).strip().partition('\n')[0]
        raise CommandError(
            f'a package for recordings and plots is missing or too old ({reason}). '
            f'{_how_to_install()}') from None


def _how_to_install() -> str:
    python = shlex.quote(sys.executable)
    # numpy stays as it is, since other packages may have been built for it.
    install = shlex.join(['-m', 'pip', 'install', *REQUIREMENTS, f'numpy=={np.__version__}'])
    is_managed = Path(sysconfig.get_path('stdlib'), 'EXTERNALLY-MANAGED').exists()
    if sys.prefix != sys.base_prefix or not is_managed:
        return f'Run:\n  {python} {install}'
    return (
        'pip may not change this Python, so make a virtual environment (apt has python3-venv):\n'
        f'  {python} -m venv --system-site-packages {_VENV}\n'
        f'  {_VENV}/bin/python {install}\n'
        'Then, with your workspace sourced if you have one, use this in place of quat_euler:\n'
        f'  {_VENV}/bin/python -m quat_euler_node.cli')

"""Opening the recording that a command names. This loads without the bags extra."""

import argparse
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib import import_module
import math
from pathlib import Path
import signal
import sys
from typing import TYPE_CHECKING

from quat_euler_node.cli.options import CommandError

if TYPE_CHECKING:
    from quat_euler_node.bags.bag import Bag
    from quat_euler_node.bags.player import Player

# Seconds after which a bag counts as long, and gets a progress bar.
PROGRESS_DELAY = 1.0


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


def play(bag: 'Bag', player: 'Player', shows_progress: bool, seconds: float = math.inf) -> None:
    """Play a recording, with a progress bar if standard error is a terminal."""
    from tqdm import tqdm

    if shows_progress and sys.stderr.isatty():
        player.play(seconds, partial(
            tqdm, total=bag.count(player.topic), unit=' messages', unit_scale=True, leave=False,
            delay=PROGRESS_DELAY))
    else:
        player.play(seconds)


def require(*modules: str) -> None:
    """Raise CommandError if a module of the bags extra is missing."""
    for module in modules:
        try:
            import_module(module)
        except ImportError:
            raise CommandError(
                f'this needs {module}. Install this package with its bags extra: '
                "pip install '.[bags]'") from None

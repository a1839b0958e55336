"""Which files make up a recording, and in what order."""

from collections import Counter
from pathlib import Path
import re
from typing import NamedTuple

from ruamel.yaml import YAML

from quat_euler_node.bags.storage import BagError, DamageError, Faults, absolute

METADATA = 'metadata.yaml'

_ENDINGS = '.mcap', '.db3', '.bag', '.bag.active', '.mcap.zstd', '.db3.zstd'
_NUMBER = re.compile(r'_(\d+)\.[a-z][a-z3.]+$')


class Listing(NamedTuple):
    """The files of a recording, and what its metadata says of them."""

    files: list[Path]
    counts: Counter[str]  # of messages, by topic
    strangers: list[Path]  # other recordings in its folder


def is_bag_file(path: Path) -> bool:
    """Return whether a file is named like a part of a recording."""
    return path.name.endswith((*_ENDINGS, '.db3-wal', '.db3-shm')) or path.name == METADATA


def list_parts(path: Path, faults: Faults) -> Listing:
    """
    Return what to read for a file or a folder. `faults` are those of the folder's metadata.

    :raise BagError: if that is not one recording.
    """
    if not path.exists():
        raise BagError(f'{path} does not exist')
    # Of a file and its packed twin, the plain one came first or was unpacked from the other.
    present = {
        _plain_name(file): file
        for file in sorted(path.iterdir() if path.is_dir() else [path], reverse=True)
        if file.name.endswith(_ENDINGS)}
    if (path / METADATA).exists():
        with faults.catching():
            return _listed(path, present, faults)
    if not present:
        raise BagError(
            f'{path} is not a bag; give a file that ends in {", ".join(_ENDINGS)}, or its folder')
    return Listing(_series(path, list(present.values())), Counter(), [])


def _listed(folder: Path, present: dict[str, Path], faults: Faults) -> Listing:
    """Return the files that the metadata lists, and any more of the same series."""
    names, counts = _read_metadata(folder / METADATA)
    files = []
    for file in (folder / Path(name).name for name in names):
        twin = present.pop(_plain_name(file), None)
        if found := file if file.exists() else twin:
            files.append(found)
        else:
            faults.add(f'it lists {file.name}, which is missing')
    if not files:
        raise DamageError('it lists no file that is there')

    patterns = {_pattern(file) for file in files if _NUMBER.search(file.name)}
    strangers = [file for file in present.values() if _pattern(file) not in patterns]
    if unlisted := sorted(set(present.values()) - set(strangers), key=_number):
        faults.add(f'it does not list {", ".join(file.name for file in unlisted)}')
        files = sorted(files + unlisted, key=_number)
    return Listing(files, counts, sorted(strangers))


def _read_metadata(path: Path) -> tuple[list[str], Counter[str]]:
    """Return the names of the files, and the number of messages on each topic."""
    if not (text := path.read_bytes().strip(b'\0 \n')):
        raise DamageError('it is empty')
    try:
        metadata = YAML(typ='safe').load(text)['rosbag2_bagfile_information']
        counts: Counter[str] = Counter()
        for entry in metadata['topics_with_message_count']:
            counts[absolute(entry['topic_metadata']['name'])] += entry['message_count']
        names = list(map(str, metadata['relative_file_paths']))
    except Exception:  # of YAML, or of a value that is missing or of the wrong kind
        raise DamageError('it holds no whole list of files and topics') from None
    for key, known in ('storage_identifier', 'mcap sqlite3'), ('compression_format', 'zstd'):
        if metadata.get(key) and metadata[key] not in known.split():
            raise BagError(
                f'{path} has the {key} {metadata[key]}; only {known.replace(" ", " and ")} can '
                'be read')
    return names, counts


def _series(folder: Path, files: list[Path]) -> list[Path]:
    """Put the parts of a split recording in order. They count up in a last _N."""
    files = sorted(files, key=_number)
    numbers = list(map(_number, files))
    is_series = numbers[0] >= 0 and numbers == list(range(numbers[0], numbers[0] + len(files)))
    if len(files) > 1 and not (is_series and len(set(map(_pattern, files))) == 1):
        names = ', '.join(sorted(file.name for file in files))
        raise BagError(
            f'{folder} holds several recordings, or a split one with a part missing; give one '
            f'of: {names}')
    return files


def _plain_name(file: Path) -> str:
    return file.name.removesuffix('.zstd')


def _pattern(file: Path) -> str:
    """Return what the names of a series share. ROS 1 also puts a date in each."""
    return re.sub(r'\d+', '', _plain_name(file).removesuffix('.active'))


def _number(file: Path) -> int:
    return int(match[1]) if (match := _NUMBER.search(file.name)) else -1

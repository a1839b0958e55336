"""Which files make up a recording, and in what order."""

from collections import Counter
from pathlib import Path
import re
from typing import NamedTuple

from ruamel.yaml import YAML

from quat_euler_node.bags.storage import BagError, DamageError, DamageLog, absolute

METADATA = 'metadata.yaml'

_ENDINGS = '.mcap', '.db3', '.bag', '.bag.active', '.mcap.zstd', '.db3.zstd'

# What metadata.yaml may say of the files, if they are to be read.
_SUPPORTED = {'storage_identifier': ('mcap', 'sqlite3'), 'compression_format': ('zstd',)}

# From Lyrical on, a part's number comes first, and the time at which the part began comes last:
# 0_run_2026_12_21-10_00_42.mcap. Earlier releases and ROS 1 put the number last: run_0.mcap.
_NUMBER_FIRST = re.compile(r'(?P<number>\d+)_(?P<name>.*)_\d{4}_\d\d_\d\d-\d\d_\d\d_\d\d')
_NUMBER_LAST = re.compile(r'(?P<name>.*)_(?P<number>\d+)')
_NO_NUMBER = -1


class Listing(NamedTuple):
    """The files of a recording, and what its metadata says of them."""

    files: list[Path]
    counts: Counter[str]  # of messages, by topic
    other_recordings: list[Path]  # in the same folder


class _PartName(NamedTuple):
    """What the name of a file says about its place in a split recording."""

    series: str  # the same for all parts of one recording
    number: int


def is_bag_file(path: Path) -> bool:
    """Return whether a file is named like a part of a recording."""
    return path.name.endswith((*_ENDINGS, '.db3-wal', '.db3-shm')) or path.name == METADATA


def list_parts(path: Path, metadata_damage: DamageLog) -> Listing:
    """
    Return what to read for a file or a folder.

    :raise BagError: if that is not one recording.
    """
    if not path.exists():
        raise BagError(f'{path} does not exist')
    candidates = [path]
    if path.is_dir():
        candidates = sorted(path.iterdir())
    # If a file is there both plain and compressed, the plain one sorts first and is read.
    present: dict[str, Path] = {}
    for file in candidates:
        if file.name.endswith(_ENDINGS):
            present.setdefault(_uncompressed_name(file), file)
    if (path / METADATA).exists():
        with metadata_damage.catching():
            return _list_by_metadata(path, present, metadata_damage)
    if not present:
        raise BagError(
            f'{path} is not a bag; give a file that ends in {", ".join(_ENDINGS)}, or its folder')
    return Listing(_order_by_name(path, list(present.values())), Counter(), [])


def _list_by_metadata(folder: Path, present: dict[str, Path], damage: DamageLog) -> Listing:
    """Return the files that the metadata lists, and any more parts of the same recording."""
    names, counts = _read_metadata(folder / METADATA)
    unlisted, files = dict(present), []
    for name in names:
        file = folder / Path(name).name
        equivalent = unlisted.pop(_uncompressed_name(file), None)
        if file.exists():
            files.append(file)
        elif equivalent:
            files.append(equivalent)
        else:
            damage.add(f'it lists {file.name}, which is missing')
    if not files:
        raise DamageError('none of the files that it lists exists')

    more_parts = _further_parts(files, list(unlisted.values()))
    if more_parts:
        damage.add(f'it does not list {", ".join(file.name for file in more_parts)}')
        files = sorted(files + more_parts, key=_number)
    return Listing(files, counts, sorted(set(unlisted.values()) - set(more_parts)))


def _further_parts(listed: list[Path], unlisted: list[Path]) -> list[Path]:
    """Return the unlisted files that belong to the same recording as the listed ones."""
    series = {_parse_name(file).series for file in listed if _number(file) != _NO_NUMBER}
    parts = [file for file in unlisted if _parse_name(file).series in series]
    numbers = [_number(file) for file in parts]
    # A number that comes twice shows a second recording whose files are named alike.
    if len(set(numbers) - set(map(_number, listed))) < len(numbers):
        return []
    return sorted(parts, key=_number)


def _read_metadata(path: Path) -> tuple[list[str], Counter[str]]:
    """Return the names of the files, and the number of messages on each topic."""
    text = path.read_bytes().strip(b'\0 \n')
    if not text:
        raise DamageError('it is empty')
    try:
        metadata = YAML(typ='safe').load(text)['rosbag2_bagfile_information']
        counts: Counter[str] = Counter()
        for entry in metadata['topics_with_message_count']:
            counts[absolute(entry['topic_metadata']['name'])] += entry['message_count']
        names = list(map(str, metadata['relative_file_paths']))
    except Exception:  # of YAML, or of a value that is missing or of the wrong kind
        raise DamageError('it has no complete list of files and topics') from None
    for key, supported in _SUPPORTED.items():
        if metadata.get(key) and metadata[key] not in supported:
            raise BagError(
                f'{path} has the {key} {metadata[key]}; only {" and ".join(supported)} can be '
                'read')
    return names, counts


def _order_by_name(folder: Path, files: list[Path]) -> list[Path]:
    """Put the parts of a split recording in order. The first ones may have been deleted."""
    if len(files) == 1:
        return files
    files = sorted(files, key=_number)
    first = _parse_name(files[0])
    expected = [_PartName(first.series, first.number + n) for n in range(len(files))]
    if first.number == _NO_NUMBER or list(map(_parse_name, files)) != expected:
        names = ', '.join(sorted(file.name for file in files))
        raise BagError(
            f'{folder} holds several recordings, or a split one with a part missing; give one '
            f'of: {names}')
    return files


def _uncompressed_name(file: Path) -> str:
    return file.name.removesuffix('.zstd')


def _parse_name(file: Path) -> _PartName:
    stem, _, ending = _uncompressed_name(file).removesuffix('.active').rpartition('.')
    match = _NUMBER_FIRST.fullmatch(stem)
    if match:
        return _PartName(f'N_{match["name"]}.{ending}', int(match['number']))
    match = _NUMBER_LAST.fullmatch(stem)
    if match:
        without_digits = re.sub(r'\d', '', match['name'])  # ROS 1 puts each part's date there
        return _PartName(f'{without_digits}_N.{ending}', int(match['number']))
    return _PartName(file.name, _NO_NUMBER)


def _number(file: Path) -> int:
    return _parse_name(file).number

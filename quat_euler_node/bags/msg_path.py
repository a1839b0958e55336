"""Finding the file that defines a message type, under --msg-path or in a sourced workspace."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
import os
from pathlib import Path
import re

from quat_euler_node.settings import SettingError

# In order of preference: an installed package has both, and made the second from the first.
_ENDINGS = '.msg', '.idl'

# The package of a file that does not show which it belongs to.
ANY_PACKAGE = ''


class MsgPath:
    """The definitions in some packages, source trees, folders and single files."""

    def __init__(self, roots: Iterable[Path]) -> None:
        """
        List the files.

        :raise SettingError: if a root is missing, or holds no definition.
        """
        self._roots: list[dict[tuple[str, str], list[Path]]] = []
        for root in roots:
            if not root.exists():
                raise SettingError(f'--msg-path {root} does not exist')
            files = defaultdict(list)
            for package, file in _definitions(root, ANY_PACKAGE, set()):
                files[package, file.name].append(file)
            if not files:
                raise SettingError(f'--msg-path {root} holds no .msg file')
            self._roots.append(files)

    def find(self, package: str, name: str) -> Path | None:
        """
        Return the file for a type, from the first root that has one.

        :raise SettingError: if that root has several that differ.
        """
        for files in self._roots:
            for ending in _ENDINGS:
                found = files.get((package, name + ending))
                if found:
                    if len(set(map(read_text, found))) > 1:
                        raise SettingError(
                            f'{" and ".join(map(str, found))} differ. Give the one that was '
                            'recorded as the first --msg-path')
                    return found[0]
        return None


def find_installed(package: str, name: str) -> Path | None:
    """Return the file for a type, from the topmost sourced workspace that has one."""
    prefixes = filter(None, os.environ.get('AMENT_PREFIX_PATH', '').split(os.pathsep))
    files = (
        Path(prefix, 'share', package, 'msg', name + ending)
        for prefix in prefixes for ending in _ENDINGS)
    return next(filter(os.path.isfile, files), None)


def read_text(file: Path) -> str:
    """Return a file's text, whatever an editor has put in its comments."""
    return file.read_text(encoding='utf-8-sig', errors='replace')


def _definitions(path: Path, package: str, seen: set[Path]) -> Iterator[tuple[str, Path]]:
    """Yield each definition at or under a path, with its package. Links may form loops."""
    if path.suffix in _ENDINGS and os.path.isfile(path):
        yield package, path
    elif os.path.isdir(path) and os.access(path, os.R_OK | os.X_OK) and path.resolve() not in seen:
        if (path / 'package.xml').is_file():
            package = _package_name(path)
        elif seen and not package and (path / 'msg').is_dir():  # a root may be named anything
            package = path.name
        seen.add(path.resolve())
        for child in sorted(path.glob('[!.]*')):
            yield from _definitions(child, package, seen)


def _package_name(folder: Path) -> str:
    match = re.search(r'<name>\s*(\w+)', read_text(folder / 'package.xml'))
    if match:
        return match[1]
    return folder.name

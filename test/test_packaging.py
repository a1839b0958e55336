"""The package declares all that it needs, and its extras leave the system's numpy alone."""

import ast
from pathlib import Path
import runpy
import site
import sys
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from quat_euler_node import __version__
from quat_euler_node.cli.recordings import REQUIREMENTS

ROOT = Path(__file__).parents[1]

ROSDEP_KEYS = {'numpy': 'python3-numpy', 'yaml': 'python3-yaml'}
FROM_THE_BAGS_EXTRA = {'apsw', 'backports', 'lz4', 'matplotlib', 'rosbags', 'ruamel', 'tqdm'}
STANDARD = {*sys.stdlib_module_names, 'compression'}  # which is new in Python 3.14


def imported_packages():
    for file in *ROOT.glob('quat_euler_node/**/*.py'), *ROOT.glob('launch/*.py'):
        for node in ast.walk(ast.parse(file.read_text(encoding='utf-8'))):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition('.')[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.partition('.')[0]


def setup_arguments(monkeypatch):
    arguments = {}
    setuptools = SimpleNamespace(setup=arguments.update, find_packages=lambda include: [])
    monkeypatch.setitem(sys.modules, 'setuptools', setuptools)
    runpy.run_path(str(ROOT / 'setup.py'))
    return arguments


def test_the_version_is_the_same_everywhere(monkeypatch):
    """ROS's release tools raise it in package.xml and setup.py. Follow in __init__.py."""
    in_manifest = ElementTree.parse(ROOT / 'package.xml').findtext('version')
    assert __version__ == in_manifest == setup_arguments(monkeypatch)['version']


def test_the_advised_packages_are_those_of_the_extra(monkeypatch):
    assert set(REQUIREMENTS) <= set(setup_arguments(monkeypatch)['extras_require']['bags'])


def test_all_that_the_node_loads_is_a_dependency_at_run_time():
    needed = set(imported_packages()) - STANDARD - FROM_THE_BAGS_EXTRA - {'quat_euler_node'}
    needed.add('tf2_msgs')  # which is loaded by its name
    manifest = ElementTree.parse(ROOT / 'package.xml')
    declared = {element.text for element in manifest.findall('exec_depend')}
    assert {ROSDEP_KEYS.get(name, name) for name in needed} - declared == set()


@pytest.mark.parametrize('package', ['px4_msgs', 'quat_euler_test_msgs', 'tf2_msgs'])
def test_colcon_does_not_take_a_test_interface_for_a_catkin_package(package):
    manifest = ElementTree.parse(ROOT / 'test/interfaces' / package / 'package.xml')
    assert manifest.findtext('export/build_type') == 'ament_cmake'


@pytest.mark.parametrize(('is_visible', 'installed', 'expected'), [
    (True, {'system': '1.21.5'}, ['numpy==1.21.5']),
    (True, {'system': '1.21.5', 'user': '1.26.4'}, ['numpy==1.26.4']),
    (True, {}, []),
    (False, {'system': '1.21.5'}, []),
])
def test_the_extras_keep_a_numpy_that_the_system_has(
    tmp_path, monkeypatch, is_visible, installed, expected,
):
    for place, version in installed.items():
        folder = tmp_path / place / f'numpy-{version}.egg-info'
        folder.mkdir(parents=True)
        (folder / 'PKG-INFO').write_text(f'Name: numpy\nVersion: {version}\n')
    prefixes = [str(tmp_path / 'venv')]
    if is_visible:
        prefixes.append(sys.base_prefix)
    monkeypatch.setattr(site, 'PREFIXES', prefixes)
    monkeypatch.setattr(site, 'getsitepackages', lambda _: [str(tmp_path / 'system')])
    monkeypatch.setattr(site, 'getusersitepackages', lambda: str(tmp_path / 'user'))
    arguments = setup_arguments(monkeypatch)
    for extra in 'bags', 'test':
        assert [item for item in arguments['extras_require'][extra] if 'numpy' in item] == expected

"""quat_euler export: failures are clear, and harm no file."""

import fcntl
import os
import pty
import select
import shlex
import struct
import subprocess
import sys
import sysconfig
import termios

import numpy as np
import pytest

from processes import CLI, TIMEOUT, command, hide, run
from quat_euler_node.cli.recordings import REQUIREMENTS
from recordings import Recording, needs_bags, rows, storage_file

pytestmark = needs_bags


@pytest.fixture
def bag(tmp_path):
    return Recording().add_headings(range(5)).write(tmp_path / 'bag')


def fails_and_keeps_the_files(cli, tmp_path, bag):
    folder = tmp_path / 'out'
    folder.mkdir(exist_ok=True)
    files = folder / 'a.csv', folder / 'a.png'
    for file in files:
        file.write_text('old')
    result = cli('export', bag, '-o', files[0], '--plot', files[1])
    assert result.status == 1
    assert [file.read_text() for file in folder.iterdir()] == ['old', 'old']
    return result.err


@pytest.mark.parametrize('kind', ['mcap', 'sqlite3', 'ros1'])
def test_a_truncated_bag(cli, tmp_path, kind):
    bag = Recording(kind).add_headings(range(500)).write(tmp_path / 'bag')
    for share in 0.99, 0.6, 0.01, 0:
        file = storage_file(bag)
        os.truncate(file, int(file.stat().st_size * share))
        for path in bag, file:
            assert 'truncated' in fails_and_keeps_the_files(cli, tmp_path, path)


def test_a_bag_with_fewer_messages_than_it_lists(cli, tmp_path, bag):
    metadata = bag / 'metadata.yaml'
    metadata.write_text(metadata.read_text().replace('message_count: 5', 'message_count: 9'))
    assert 'lists 9 messages on /attitude but holds 5' in fails_and_keeps_the_files(
        cli, tmp_path, bag)


def test_no_valid_sample(cli, tmp_path):
    recording = Recording()
    recording.add('/q', recording.quaternion(q=(0, 0, 0, 0)))
    said = fails_and_keeps_the_files(cli, tmp_path, recording.write(tmp_path / 'bag'))
    assert 'all zeros (1 of 1 messages)' in said and 'no valid sample' in said


def test_what_is_no_bag(cli, tmp_path):
    assert 'does not exist' in fails_and_keeps_the_files(cli, tmp_path, tmp_path / 'nothing')
    assert 'is not a bag' in fails_and_keeps_the_files(cli, tmp_path, tmp_path / 'out')


@pytest.mark.parametrize('names', [
    ('monday_0', 'tuesday_1'), ('2024-05-01', '2024-05-02'), ('run_0', 'run_2'), ('a1_0', 'a2_0')])
def test_files_that_are_not_one_whole_recording_are_not_joined(cli, tmp_path, names):
    for name in names:
        Recording('ros1').add_headings([1]).write(tmp_path / name)
    assert 'several recordings' in fails_and_keeps_the_files(cli, tmp_path, tmp_path)


def test_it_never_writes_over_its_input(cli, tmp_path, bag):
    before = {file: file.read_bytes() for file in bag.iterdir()}
    (tmp_path / 'soft.csv').symlink_to(storage_file(bag))
    os.link(storage_file(bag), tmp_path / 'hard.png')
    for flag, target in (
        ('-o', storage_file(bag)), ('-o', bag / 'metadata.yaml'), ('-o', tmp_path / 'soft.csv'),
        ('--plot', tmp_path / 'hard.png'),
    ):
        result = cli('export', bag, flag, target)
        assert result.status == 1 and 'would write over a recording' in result.err
    assert before == {file: file.read_bytes() for file in bag.iterdir()}


def test_outputs_that_cannot_be(cli, tmp_path, bag):
    for words, said in (
        (['-o', tmp_path / 'no/such.csv'], 'cannot be written'),
        (['-o', tmp_path], 'is a folder'),
        (['--plot', tmp_path / 'a.txt'], 'ending in .png'),
        (['-o', tmp_path / 'a.png'], 'give --plot'),
        (['-o', tmp_path / 'a.eps', '--plot', tmp_path / 'a.eps'], 'give each its own file'),
    ):
        result = cli('export', bag, *words)
        assert result.status == 1 and said in result.err and not result.out


def test_success_replaces_a_file_through_its_link_and_keeps_its_mode(cli, tmp_path, bag):
    real, link = tmp_path / 'real.csv', tmp_path / 'link.csv'
    real.touch(0o600)
    link.symlink_to(real)
    assert cli('export', bag, '-o', link).out == ''
    assert link.is_symlink() and real.stat().st_mode & 0o777 == 0o600
    assert len(rows(real.read_text())) == 5


@pytest.mark.parametrize('module', ['rosbags', 'matplotlib', 'apsw'])
def test_a_missing_extra(tmp_path, bag, module):
    """An old rosbags loads, but has not brought apsw."""
    result = run(CLI, 'export', bag, '--plot', tmp_path / 'a.png', prelude=hide(module))
    assert result.returncode == 1 and module in result.stderr.splitlines()[0]
    assert "-m pip install 'rosbags>=" in result.stderr


@pytest.mark.parametrize(('version', 'status'), [('0.9.23', 1), ('0.10.1', 1), ('0.10.11', 0)])
def test_a_rosbags_that_loads_may_be_too_old(cli, monkeypatch, bag, version, status):
    monkeypatch.setattr('importlib.metadata.version', lambda _: version)
    result = cli('export', bag)
    assert result.status == result.err.count(f'too old (rosbags is {version})') == status


@pytest.mark.parametrize(('is_venv', 'is_managed'), [(True, True), (False, False), (False, True)])
def test_the_advice_suits_the_installation(cli, monkeypatch, tmp_path, is_venv, is_managed):
    if is_managed:
        (tmp_path / 'EXTERNALLY-MANAGED').touch()
    monkeypatch.setitem(sys.modules, 'rosbags', None)
    monkeypatch.setattr(sysconfig, 'get_path', lambda _: tmp_path)
    monkeypatch.setattr(sys, 'prefix', sys.base_prefix + '/venv' * is_venv)
    lines = cli('export', 'a.mcap').err.splitlines()
    install = ['-m', 'pip', 'install', *REQUIREMENTS, f'numpy=={np.__version__}']
    expected = [[sys.executable, *install]]
    if is_managed and not is_venv:
        python = '~/quat_euler_venv/bin/python'
        expected = [
            [sys.executable, '-m', 'venv', '--system-site-packages', '~/quat_euler_venv'],
            [python, *install], [python, '-m', CLI]]
    assert [shlex.split(line) for line in lines if line.startswith('  ')] == expected


def test_a_closed_pipe_ends_it_quietly(bag):
    reading, writing = os.pipe()
    os.close(reading)
    result = subprocess.run(
        command(CLI, 'export', bag), stdout=writing, stderr=subprocess.PIPE, timeout=TIMEOUT)
    os.close(writing)
    assert (result.returncode, result.stderr) == (0, b'')


def test_a_progress_bar_shows_on_a_terminal_only(bag):
    at_once = 'from quat_euler_node.cli import recordings; recordings.PROGRESS_DELAY = 0'
    assert run(CLI, 'export', bag, prelude=at_once).stderr == ''
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack('4H', 24, 80, 0, 0))
    with open(ours, 'rb', buffering=0) as terminal, open(theirs):
        subprocess.run(command(CLI, 'export', bag, prelude=at_once), stdout=subprocess.DEVNULL,
                       stderr=theirs, timeout=TIMEOUT, check=True)
        assert select.select([ours], [], [], TIMEOUT)[0]
        assert b'0%|' in terminal.read(4096)

"""Rows that are still in a sqlite3 bag's -wal file are read, and no file is changed."""

from contextlib import closing
import os
import shutil
import sqlite3

from handmade import contents
import pytest

from recordings import Recording, headings, needs_bags, storage_file

pytestmark = needs_bags


@pytest.fixture
def bag(tmp_path):
    """Return a copy made while recording: 60 rows in the database, and 60 in its log."""
    live = storage_file(Recording('sqlite3').add_headings(range(60)).write(tmp_path / 'run'))
    with closing(sqlite3.connect(live, isolation_level=None)) as database:
        database.executescript('PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF')
        for _, _, time, data in Recording().add_headings(range(120)).messages()[60:]:
            database.execute('INSERT INTO messages VALUES (NULL, 1, ?, ?)', (time, data))
        return shutil.copytree(live.parent, tmp_path / 'copy #1?')


@pytest.mark.parametrize('absent', [[], ['metadata.yaml'], ['metadata.yaml', 'run.db3-shm']])
@pytest.mark.parametrize('is_read_only', [False, True])
def test_all_rows_are_read(cli, bag, absent, is_read_only):
    for name in absent:
        (bag / name).unlink()
    before = contents(bag)
    for path in (*bag.iterdir(), bag) if is_read_only else ():
        path.chmod(0o555)
    for path in bag, bag / 'run.db3':
        result = cli('export', path, '--degrees')
        assert (headings(result), result.err) == ([*range(120)], '')
    assert contents(bag) == before


def test_files_that_are_links_into_a_store(cli, tmp_path, bag):
    for n, name in enumerate(['run.db3', 'run.db3-wal']):
        (bag / name).symlink_to((bag / name).rename(tmp_path / f'blob{n}'))
    assert headings(cli('export', bag, '--degrees')) == [*range(120)]


def test_an_empty_log_is_left_there(cli, bag):
    os.truncate(bag / 'run.db3-wal', 0)
    before = contents(bag)
    assert headings(cli('export', bag, '--degrees')) == [*range(60)]
    assert contents(bag) == before


def test_a_truncated_log(cli, bag):
    log = bag / 'run.db3-wal'
    os.truncate(log, log.stat().st_size - 100)
    before = contents(bag)
    result = cli('export', bag)
    assert result.status == 1 and 'run.db3-wal is truncated' in result.err
    assert headings(cli('export', bag, '--degrees', '--recover')) == [*range(119)]
    assert contents(bag) == before


def test_the_log_is_never_written_over(cli, bag):
    assert 'would write over a recording' in cli('export', bag, '-o', bag / 'run.db3-wal').err

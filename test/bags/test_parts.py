"""The parts of a split recording are read in their order, under every release's file names."""

from datetime import datetime, timedelta

import pytest
import yaml

from recordings import Recording, headings, needs_bags, storage_file

pytestmark = needs_bags

START = datetime(2026, 12, 21, 10, 0, 42)


def lyrical(number, seconds_apart=25, name='run'):
    """Return the name of a part. With 25 s between them, their seconds are 42, 07, 32, 57, ..."""
    return f'{number}_{name}_{START + timedelta(seconds=number * seconds_apart):%Y_%m_%d-%H_%M_%S}'


def write_parts(tmp_path, names, kind='mcap', listed=None):
    """Return a folder in which the nth file holds the heading n, and metadata for some of them."""
    folder = tmp_path / 'split'
    folder.mkdir()
    for n, name in enumerate(names):
        file = storage_file(Recording(kind).add_headings([n]).write(tmp_path / f'part{n}'))
        file.rename(folder / f'{name}{file.suffix}')
    if listed:
        metadata = yaml.safe_load((file.parent / 'metadata.yaml').read_text())
        metadata['rosbag2_bagfile_information']['relative_file_paths'] = [
            f'{name}{file.suffix}' for name in listed]
        (folder / 'metadata.yaml').write_text(yaml.dump(metadata))
    return folder


@pytest.mark.parametrize(('kind', 'names'), [
    ('mcap', [lyrical(n) for n in range(12)]),
    ('sqlite3', [lyrical(n) for n in range(3)]),
    ('mcap', [lyrical(n, seconds_apart=59) for n in range(3)]),  # the seconds count down
    ('mcap', [lyrical(n, seconds_apart=-3600) for n in range(3)]),  # the clock was set back
    ('mcap', [lyrical(n) for n in (8, 9, 10)]),  # --max-bag-files has deleted the first ones
    ('mcap', [lyrical(n, name='2_cars_v1.5') for n in range(3)]),
    ('mcap', [f'7_run_2026_12_21-10_00_42_{n}' for n in (9, 10, 11)]),
    ('mcap', [f'run_2026_12_21-10_00_{n}' for n in (9, 10, 11)]),
    ('ros1', [f'run_2026-12-21-10-0{n}-42_{n}' for n in range(3)]),
])
def test_parts_without_metadata(cli, tmp_path, kind, names):
    result = cli('export', write_parts(tmp_path, names, kind), '--degrees')
    assert headings(result) == [*range(len(names))]
    assert result.err.startswith(f'reading {names[0]}.') and f' to {names[-1]}.' in result.err


@pytest.mark.parametrize('listed_count', [1, 3])
def test_parts_that_stale_metadata_does_not_list(cli, tmp_path, listed_count):
    names = [lyrical(n) for n in range(12)]
    folder = write_parts(tmp_path, names, listed=names[:listed_count])
    refusal = cli('export', folder)
    assert refusal.status == 1 and f'it does not list {names[listed_count]}.mcap, ' in refusal.err
    assert headings(cli('export', folder, '--degrees', '--recover')) == [*range(12)]


@pytest.mark.parametrize('names', [
    [lyrical(0, 1), lyrical(0, 1).replace('_42', '_43')],
    [lyrical(0, 1, 'run1'), lyrical(1, 1, 'run2')],
    [lyrical(0), lyrical(2)],
    [lyrical(0), 'run_1'],
])
def test_files_of_several_recordings_are_not_joined(cli, tmp_path, names):
    result = cli('export', write_parts(tmp_path, names))
    assert (result.status, result.out) == (1, '') and 'several recordings' in result.err


@pytest.mark.parametrize('names', [
    [lyrical(0), lyrical(0).replace('12_21', '12_22'), lyrical(1).replace('12_21', '12_22')],
    ['day1_0', 'day2_0', 'day2_1'],
])
def test_a_second_recording_with_similar_names_is_ignored(cli, tmp_path, names):
    result = cli('export', write_parts(tmp_path, names, listed=names[:1]), '--degrees')
    assert headings(result) == [0] and result.err.count('ignoring') == 2

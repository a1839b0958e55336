"""A recording that was cut off is refused by name, and --recover reads what is left."""

import os
import random
import shutil
from struct import pack

from handmade import as_while_recording, compress, contents, execute, mcap, read
import pytest
import yaml

from processes import CLI, run
from recordings import RECORDED, Recording, headings, needs_bags, storage_file

pytestmark = needs_bags

# So that a database of two dozen messages has several pages, and few offsets.
SMALL_PAGES = (
    'DROP TABLE schema; DROP TABLE metadata; DROP TABLE message_definitions; '
    'PRAGMA page_size = 512; VACUUM')


@pytest.fixture
def recover(cli):
    """Export what is refused without the flag, for a fault of the file `named`."""
    def call(bag, named):
        folder = bag if bag.is_dir() else bag.parent
        before = contents(folder)
        refusal = cli('export', bag)
        (line,) = refusal.err.splitlines()
        assert refusal.status == 1 and f'{named} is' in line and '--recover' in line
        result = cli('export', bag, '--degrees', '--recover')
        assert result.err.count(f'{named} is') == 1 and contents(folder) == before
        return result

    return call


def write(path, data):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(data)
    return path


def cut_within(file, recording, n):
    """End a file that is not compressed one byte before the end of message `n`."""
    data = recording.messages()[n][3]
    os.truncate(file, file.read_bytes().index(data) + len(data) - 1)


@pytest.mark.parametrize(('kind', 'options'), [
    ('mcap', {}), ('mcap', {'per_chunk': None}), ('mcap', {'compression': 'zstd'}),
    ('ros1', None), ('ros1', 'BZ2'), ('ros1', 'LZ4'), ('sqlite3', None),
], ids=str)
def test_a_cut_at_every_offset_leaves_a_prefix(tmp_path, monkeypatch, kind, options):
    from quat_euler_node.bags.bag import BagError, MsgPath

    # With one MsgPath for all the cuts, a type is parsed once and not thousands of times.
    shared = MsgPath(())
    monkeypatch.setattr('quat_euler_node.bags.bag.MsgPath', lambda _: shared)
    generator = random.Random(1)
    recording = Recording(kind, None if kind == 'mcap' else options)
    for _ in range(24 if kind == 'sqlite3' else 8):
        recording.add('/q', recording.quaternion(generator.uniform(-180, 180)))
    if kind == 'mcap':
        file = write(tmp_path / 'a.mcap', mcap(recording, **options))
    else:
        file = storage_file(recording.write(tmp_path / 'a'))
    if kind == 'sqlite3':
        execute(file, SMALL_PAGES)
    whole, data = read(file, '/q'), file.read_bytes()
    assert whole == [(time, message) for _, _, time, message in recording.messages()]

    is_plain = kind != 'sqlite3' and options in (None, {}, {'per_chunk': None})
    lengths = []
    first = 4096 if options in ('BZ2', 'LZ4') else 0  # the header is that of a plain bag
    for size in reversed(range(first, len(data))):
        os.truncate(file, size)
        if generator.random() < 0.2:
            with pytest.raises(BagError, match='--recover'):
                read(file, '/q')
        try:
            found = read(file, '/q', recover=True)
        except BagError as error:
            assert 'nothing could be recovered' in str(error)
            found = []
        assert found == whole[:len(found)], size
        if is_plain:
            assert len(found) == sum(message in data[:size] for _, message in whole), size
        lengths.append(len(found))
    assert lengths == sorted(lengths, reverse=True) and len(set(lengths)) > 2


@pytest.mark.parametrize('kind', ['mcap', 'ros1'])
@pytest.mark.parametrize('zeros', [0, 100_000])
def test_a_truncated_chunk_and_what_is_said_of_it(recover, tmp_path, kind, zeros):
    recording = Recording(kind)
    for n in range(30):
        recording.add('/q', recording.quaternion(n), RECORDED + n * 10**9)
    bag = recording.write(tmp_path / 'a')
    file = storage_file(bag)
    cut_within(file, recording, 20)
    size = file.stat().st_size
    os.truncate(file, size + zeros)  # the sectors that a power cut kept from being written
    result = recover(bag, file.name)
    assert headings(result) == [*range(20)]
    assert f'it ends at byte {size:,}' in result.err
    assert 'Recovered 20 messages from it, the last recorded at 1700000019.000 s' in result.err


def test_an_mcap_chunk_whose_header_was_never_filled_in(recover, tmp_path):
    data = bytearray(mcap(Recording().add_headings(range(5)), per_chunk=9, message_index=False))
    chunk = data.index(6)
    end = chunk + 9 + int.from_bytes(data[chunk + 1:chunk + 9], 'little')
    data[chunk + 1:chunk + 49] = b'\xff' * 8 + bytes(16) + b'\xff' * 12 + bytes(4) + b'\xff' * 8
    assert headings(recover(write(tmp_path / 'a.mcap', data[:end]), 'a.mcap')) == [*range(5)]


@pytest.mark.parametrize('summary', [True, False])
def test_a_bad_chunk_in_the_middle_loses_only_itself(recover, tmp_path, summary):
    recording = Recording().add_headings(range(9))
    data = bytearray(mcap(recording, summary=summary))
    data[data.index(recording.messages()[4][3]) + 30] ^= 1
    result = recover(write(tmp_path / 'a.mcap', data), 'a.mcap')
    assert headings(result) == [0, 1, 2, 6, 7, 8]
    assert 'is lost, because a checksum is wrong' in result.err and 'Recovered 6' in result.err


def test_a_compressed_file_that_is_cut_off(recover, tmp_path):
    recording = Recording().add_headings(range(9))
    data = mcap(recording)
    cut = data.index(recording.messages()[7][3])
    packed = compress('zstd', data[:cut]) + compress('zstd', data[cut:])[:-9]
    result = recover(write(tmp_path / 'a.mcap.zstd', packed), 'a.mcap.zstd')
    assert headings(result) == [*range(7)]


@pytest.mark.parametrize('compression', [None, 'LZ4'])
def test_an_active_part_is_not_ignored(recover, tmp_path, compression):
    first = Recording('ros1').add_headings(range(5)).write(tmp_path / 'a')
    last = Recording('ros1', compression).add_headings(range(5, 30)).write(tmp_path / 'b')
    write(tmp_path / 'run/run_0.bag', first.read_bytes())
    write(tmp_path / 'run/run_1.bag.active', as_while_recording(last))
    assert headings(recover(tmp_path / 'run', 'run_1.bag.active')) == [*range(30)]


def test_a_ros1_index_that_would_hide_a_chunk(recover, tmp_path):
    bag = Recording('ros1').add_headings(range(30)).write(tmp_path / 'a')
    data = bag.read_bytes()  # which ends with a connection and its count in the last chunk
    assert headings(recover(write(bag, data[:-8] + b'\x07' + data[-7:]), 'a.bag')) == [*range(30)]


def test_a_cut_database(recover, tmp_path):
    recording = Recording('sqlite3').add_headings(range(170))
    file = storage_file(recording.write(tmp_path / 'a'))
    os.truncate(file, file.stat().st_size - 1)
    found = headings(recover(file.parent, 'a.db3'))
    kept = file.read_bytes()[:-4095]
    assert found == [n for n, row in enumerate(recording.messages()) if row[3] in kept] != []


@pytest.fixture(params=['mcap', 'sqlite3'])
def split(request, tmp_path):
    """Return the three files of a recording with the headings 0 to 5, beside their metadata."""
    files = []
    for n in range(3):
        part = Recording(request.param).add_headings([2 * n, 2 * n + 1])
        file = storage_file(part.write(tmp_path / f'run_{n}'))
        files.append(write(tmp_path / 'split' / file.name, file.read_bytes()))
    metadata = yaml.safe_load((file.parent / 'metadata.yaml').read_text())
    information = metadata['rosbag2_bagfile_information']
    information['relative_file_paths'] = [file.name for file in files]
    information['topics_with_message_count'][0]['message_count'] = 6
    (tmp_path / 'split/metadata.yaml').write_text(yaml.dump(metadata))
    return files


@pytest.mark.parametrize('size', [0, 60])
def test_a_split_recording_whose_last_part_is_truncated(recover, split, size):
    os.truncate(split[2], size)
    result = recover(split[2].parent, split[2].name)
    assert headings(result) == [0, 1, 2, 3] and 'Nothing in it can be read' in result.err


@pytest.mark.parametrize(('change', 'said'), [
    (lambda text: '', 'it is empty'),
    (lambda text: text[:len(text) // 2], 'no complete list of files'),
    (lambda text: text.replace('  - run_2', '  # run_2'), 'does not list run_2'),
    (lambda text: text.replace('  - run_', '  - old_'), 'old_0'),
    (lambda text: text.replace('message_count: 6', 'message_count: 7'), 'lists 7 messages'),
])
def test_empty_or_stale_metadata(recover, split, change, said):
    metadata = split[0].with_name('metadata.yaml')
    metadata.write_text(change(metadata.read_text()))
    result = recover(metadata.parent, 'metadata.yaml')
    assert headings(result) == [*range(6)] and said in result.err and '6 messages' in result.err


def test_a_listed_part_that_is_missing(recover, split):
    split[1].unlink()
    result = recover(split[0].parent, 'metadata.yaml')
    assert headings(result) == [0, 1, 4, 5] and f'{split[1].name}, which is missing' in result.err


def test_other_files_beside_a_whole_recording(cli, split):
    write(split[0].with_name(f'{split[0].name}.zstd'), compress('zstd', split[0].read_bytes()))
    other = shutil.copy(split[0], split[0].with_stem('excerpt'))
    result = cli('export', split[0].parent, '--degrees')
    assert headings(result) == [*range(6)]
    assert result.err == f'ignoring {other}, which metadata.yaml does not list\n'


@pytest.mark.parametrize(('old', 'new', 'said'), [
    (b'V2.0', b'V1.2', 'only version 2.0'), (b'chunk_count=', b'encryptor=ae', 'is encrypted')])
def test_what_recovering_cannot_help(cli, tmp_path, old, new, said):
    bag = Recording('ros1').add_headings([1]).write(tmp_path / 'a')
    result = cli('export', write(bag, bag.read_bytes().replace(old, new, 1)))
    assert result.status == 1 and said in result.err and '--recover' not in result.err


@pytest.mark.parametrize('size', [0, 1, 4 * 10**9])
@pytest.mark.parametrize('kind', ['mcap', 'ros1'])
def test_the_stated_size_of_an_uncompressed_chunk_does_not_matter(cli, tmp_path, kind, size):
    recording = Recording(kind).add_headings(range(9))
    if kind == 'mcap':
        data = mcap(recording)
        at = data.index(6) + 25
    else:
        data = recording.write(tmp_path / 'a').read_bytes()
        at = data.index(b'size=') + 5
    bag = write(tmp_path / 'b.bag', data[:at] + pack('<I', size) + data[at + 4:])
    for flags in [], ['--recover']:
        result = cli('export', bag, '--degrees', *flags)
        assert (headings(result), result.err) == ([*range(9)], '')


@pytest.mark.parametrize('kind', ['mcap', 'ros1'])
def test_a_length_of_gigabytes_anywhere_reserves_no_memory(tmp_path, kind):
    recording = Recording(kind, 'LZ4' if kind == 'ros1' else None).add_headings([1, 2])
    if kind == 'mcap':
        data = mcap(recording, compression='zstd')
        chunk = data.index(6)
        fields = 9, chunk + 1, chunk + 25, chunk + 37, chunk + 45
    else:
        data = recording.write(tmp_path / 'a').read_bytes()
        size = data.index(b'size=') + 5
        fields = 13, data.index(b'op=\x05') - 8, size, size + 4
    files = [
        str(write(tmp_path / f'{at}.bag', data[:at] + pack('<I', 4 * 10**9) + data[at + 4:]))
        for at in fields]
    # Without its footer, an MCAP is walked from its first length on.
    os.truncate(files[0], len(data) - 1)
    under_a_cap = f"""
import resource
from quat_euler_node.bags import bag
from quat_euler_node.cli.__main__ import main
used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**28,) * 2)
for file in {files}:
    main(['export', file, '--recover'])
    print('status', main(['export', file]))
sys.exit()"""
    result = run(CLI, prelude=under_a_cap)
    assert result.stdout.count('status 1') == result.stderr.count('Give --recover') == len(files)
    assert 'Memory' not in result.stderr and 'Traceback' not in result.stderr

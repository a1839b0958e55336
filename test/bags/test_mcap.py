"""Every healthy MCAP is read, whoever wrote it."""

from handmade import mcap
import pytest

from recordings import RECORDED, Recording, headings, needs_bags

pytestmark = needs_bags

FOREIGN = (
    ('/json', 'json', ('Status', 'jsonschema', b'{}')), ('/bare', 'json', None),
    ('/proto', 'protobuf', ('foxglove.Pose', 'protobuf', b'\xff\xfe')), ('/blind', 'cdr', None))


@pytest.fixture
def export(cli, tmp_path):
    def call(data, *words):
        (tmp_path / 'a.mcap').write_bytes(data)
        return cli('export', tmp_path / 'a.mcap', '--degrees', *words)

    return call


def without_msg(name):
    return name.replace('/msg/', '/')


@pytest.mark.parametrize(('kind', 'options'), [
    ('ros1', {'profile': 'ros1', 'rename': without_msg}),
    ('mcap', {'profile': ''}),
    ('mcap', {'rename': without_msg}),
    ('mcap', {'foreign': FOREIGN}),
    ('mcap', {'message_index': False}),
    ('mcap', {'summary': False, 'compression': 'zstd'}),
    ('mcap', {'compression': 'lz4'}),
    ('mcap', {'per_chunk': None}),
    ('mcap', {'per_chunk': None, 'summary': False}),
])
def test_all_rows_come_in_order_of_time(export, kind, options):
    recording = Recording(kind)
    for n in *range(0, 20, 2), *range(1, 20, 2), *range(20, 30):
        recording.add('/q', recording.quaternion(n), RECORDED + n)
    for words in [], ['--recover']:
        result = export(mcap(recording, **options), *words)
        assert (headings(result), result.err) == ([*range(30)], '')


def test_messages_of_one_time_keep_the_order_of_the_file(export):
    recording = Recording()
    for heading, time in (1, 5), (2, 5), (3, 5), (0, 4), (4, 5):
        recording.add('/q', recording.quaternion(heading), time)
    assert headings(export(mcap(recording))) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(('topic', 'said'), [
    ('/json', 'encoded as json'), ('/bare', 'encoded as json'), ('/proto', 'encoded as protobuf'),
    ('/blind', 'has no schema')])
def test_a_channel_that_cannot_be_read_is_named_as_that(export, topic, said):
    data = mcap(Recording(), foreign=FOREIGN)
    result = export(data, '--topic', topic)
    assert result.status == 1 and topic in result.err and said in result.err
    listing = export(data).err
    assert said in listing and 'no topic holds' not in listing and 'damaged' not in listing

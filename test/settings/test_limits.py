"""Parameter files and lists past the limits are refused at once, in one line."""

import pytest

from processes import NODE, run
from quat_euler_node.settings.files import read_sections

CAPS = (
    'import resource; resource.setrlimit(resource.RLIMIT_CPU, (15, 15)); '
    'resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))')
HEAD = '/**:\n  ros__parameters:\n'
BOMB = '    a0: &a0 {x: 1}\n' + ''.join(
    f'    a{n + 1}: &a{n + 1} {{{", ".join(f"k{k}: *a{n}" for k in range(9))}}}\n'
    for n in range(12))
CHAIN = '    a0: &a0 [1]\n' + ''.join(f'    a{n + 1}: &a{n + 1} [*a{n}]\n' for n in range(3000))
FILES = {
    'aliases': (BOMB, 'limit of 100,000 values'),
    'deep': (f'    a: {"[" * 3000}{"]" * 3000}\n', 'limit of 32 levels'),
    'deep by aliases': (CHAIN, 'limit of 32 levels'),
    'holds itself': ('    a: &a [*a]\n', 'limit of 32 levels'),
    'large': ('    a: b\n' + '# comment\n' * 100_000, 'limit of 1,000,000 bytes'),
    'sources': (f'    sources: [{", ".join(f"s{n}" for n in range(201))}]\n', 'up to 200'),
}


@pytest.mark.parametrize('name', FILES)
def test_a_file_past_a_limit(tmp_path, name):
    text, words = FILES[name]
    (tmp_path / 'a.yaml').write_text(HEAD + text)
    result = run(NODE, '--ros-args', '--params-file', tmp_path / 'a.yaml', prelude=CAPS)
    (line,) = result.stderr.splitlines()
    assert result.returncode == 1 and words in line and len(line) < 300


def test_a_value_past_a_limit():
    result = run(NODE, '--ros-args', '-p', f'depth:={"[" * 3000}{"]" * 3000}', prelude=CAPS)
    assert result.stderr == (
        'quat_euler_node: the value of depth is nested deeper than the limit of 32 levels\n')


def test_a_large_robots_file_is_well_within_them(tmp_path):
    (tmp_path / 'a.yaml').write_text(HEAD + ''.join(
        f'    group{n}: {{inner: {{gains: [1.0, 2.0, 3.0]}}}}\n' for n in range(5000)))
    assert len(read_sections(tmp_path / 'a.yaml')['/**']) == 5000

"""What the Python API tells a reader and an editor."""

import doctest
from pathlib import Path
import re

import pytest

from quat_euler_node import converter

PROGRAM = """
import numpy as np
from quat_euler_node import Converter, euler_from_quaternion, quaternion_from_euler
from quat_euler_node.converter import Quaternion

def use(message: Quaternion) -> None:
    reveal_type(euler_from_quaternion(message).heading)
    reveal_type(euler_from_quaternion((0, 0, 0, 1), 'rpy', degrees=True).yaw)
    reveal_type(Converter('aviation')([0, 0, 0, 1]).bank)
    reveal_type(Converter().rates(message, (0, 0, 1)).heading)
    reveal_type(quaternion_from_euler((0, 0, 0))[3])
    reveal_type(euler_from_quaternion(np.ones((5, 4))).ndim)
    Converter('rpy')(message).heading
"""


def test_the_examples_in_the_docstrings():
    failed, attempted = doctest.testmod(converter)
    assert attempted and not failed


@pytest.mark.parametrize(('function', 'arguments', 'advice'), [
    (converter.quaternion_from_euler, (0, 0, 1.5), "euler((roll, pitch, yaw), 'rpy')"),
    (converter.quaternion_from_euler, (0, 0, 1.5, 'sxyz'), "euler((roll, pitch, yaw), 'rpy')"),
    (converter.euler_from_quaternion, (0, 0, 0, 1), "quaternion((x, y, z, w), 'rpy')")])
def test_separate_numbers_are_refused_with_the_right_call(function, arguments, advice):
    with pytest.raises(TypeError, match=re.escape(advice)):
        function(*arguments)


def test_a_type_checker_knows_the_results(monkeypatch, tmp_path):
    api = pytest.importorskip('mypy.api', reason='`make lint` installs mypy')
    monkeypatch.chdir(Path(__file__).parents[2])
    (tmp_path / 'use.py').write_text(PROGRAM)
    *revealed, error, _ = api.run([str(tmp_path / 'use.py')])[0].splitlines()
    assert [line.split('"')[1].split('.')[-1] for line in revealed] == ['float'] * 5 + ['int']
    assert '"RollPitchYaw" has no attribute "heading"' in error

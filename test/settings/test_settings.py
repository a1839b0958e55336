"""Settings as people type them."""

from pathlib import Path

import numpy as np
import pytest

from quat_euler_node import Converter, SettingError, euler_from_quaternion
from quat_euler_node.settings import SETTINGS, Settings
from quat_euler_node.settings.files import read_sections, values_for

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(('name', 'clean', 'typed'), [
    ('convention', 'rpy', ['RPY', ' Rpy\r', '"rpy"']),
    ('axes', 'y_up', ['Y_UP', 'y-up', 'Y up']),
    ('axes', 'auto', ['', ' AUTO']),
    ('degrees', True, ['true', ' True ', '"TRUE"', 'yes', 1, np.True_]),
    ('degrees', False, ['false', 'False', 'off', 0]),
    ('heading_offset_deg', -3.0, [-3, ' -3 ', '-3e0', '\N{MINUS SIGN}3', np.float32(-3)]),
    ('depth', 10, [10.0, ' 10 ']),
    ('reliability', 'best_effort', ['BEST_EFFORT', 'best-effort', 'Best effort']),
    ('mount_rpy_deg', (180.0, 0.5, 90.0), [
        [180, 0.5, 90], '[180, 0.5, 90]', '180 0.5 90', ' (180,0.5,90) ', ['180', '.5', '90'],
        np.array([180, 0.5, 90])]),
    ('sources', ('imu', 'odom'), [['imu', ' odom'], 'imu, odom', "['imu', 'odom']", 'imu odom']),
    ('sources', (), ['', '[]', []]),
    ('child_frame', 'Base_link', ['/Base_link', ' //Base_link ']),
    ('child_frame', '5', [5]),
    ('max_age', 2.0, [2, ' 2 ', '2e0']),
    ('max_age', 'none', ['None', ' NONE ']),
    ('max_age', 'auto', ['', 'Auto']),
])
def test_loose_forms_equal_the_clean_one(name, clean, typed):
    for value in typed:
        found = getattr(Settings().updated({name: value}), name)
        assert (found, type(found)) == (clean, type(clean))


@pytest.mark.parametrize(('name', 'values'), [
    ('convention', ['euler', 'sxxy', '', 3, None]),
    ('axes', ['nwd', True]),
    ('degrees', ['maybe', 2, '', None]),
    ('order', ['zyxw']),
    ('pole_margin_deg', [-1, 90, 'nan', True]),
    ('heading_offset_deg', ['inf', '1,5', [1], 10**400]),
    ('mount_rpy_deg', [[1, 2], '1,5 0', 90, [1, 2, np.nan], [True] * 3]),
    ('wrap', ['360']),
    ('max_age', [0, -1, 'never', 'inf', 'nan', '2 s', '1,5', True]),
    ('field', ['a..b', 'poses[x]', True]),
    ('child_frame', [True, 1.5]),
    ('type', ['Imu', 'a/b/c/d']),
    ('depth', [0, 1.5, 10**9]),
    ('topic', ['/imu data', '/imu/', '1imu', 'a//b']),
    ('sources', [['a', 'a'], ['a.b'], ['1st'], 5]),
])
def test_a_wrong_value_names_the_setting_and_what_it_takes(name, values):
    for value in values:
        with pytest.raises(SettingError) as error:
            Settings().updated({name: value})
        assert str(error.value) == f'{name} is {value!r}; it takes {SETTINGS[name].parser.accepts}'


def test_a_misspelt_keyword_gets_the_nearest_name():
    with pytest.raises(TypeError, match=r'no setting degres; did you mean degrees\?'):
        euler_from_quaternion((0, 0, 0, 1), degres=True)


def test_an_offset_is_refused_with_a_code_and_changes_nothing():
    converter = Converter('rzyx', heading_offset_deg=0)
    with pytest.raises(SettingError, match='rzyx has no heading'):
        converter.configure(heading_offset_deg=5, mount_rpy_deg=(90, 0, 0))
    assert converter.settings == Settings(convention='rzyx')
    assert converter((0, 0, 0, 1)) == (0, 0, 0)


def test_the_example_file_holds_every_default():
    values = values_for(read_sections(ROOT / 'config/quat_euler.yaml'), '/any/name')
    assert values.keys() == SETTINGS.keys() - {'sources'}
    assert Settings().updated(values) == Settings()


def test_the_reference_lists_every_setting():
    reference = (ROOT / 'docs/reference.md').read_text(encoding='utf-8')
    assert [name for name in SETTINGS if f'| `{name}` |' not in reference] == []

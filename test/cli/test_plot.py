"""quat_euler export --plot."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from quat_euler_node import Converter
from recordings import Recording, needs_bags

pytestmark = needs_bags

with suppress(ImportError):
    from quat_euler_node.cli.plots import angles as plot


def test_it_writes_a_picture_beside_the_csv(cli, tmp_path):
    bag = Recording().add_headings(range(100, 300, 10)).write(tmp_path / 'bag')
    result = cli('export', bag, '--plot', tmp_path / 'a.png')
    assert len(result.out.splitlines()) == 21
    assert (tmp_path / 'a.png').read_bytes().startswith(b'\x89PNG')


def test_the_axes_are_labelled_and_no_line_crosses_a_wrap():
    picture = plot.Plot(Path('a.png'), Converter('rpy', degrees=True))
    for second, yaw in enumerate([170, 179, -179, -170]):
        picture.add((100 + second, 0), (1, 2, yaw))
    panels = picture.draw('title').axes
    assert [panel.get_ylabel().split('\n')[0] for panel in panels] == [
        'roll (deg)', 'pitch (deg)', 'yaw (deg)']
    assert panels[2].get_xlabel().startswith('time (s)')
    np.testing.assert_array_equal(
        panels[2].lines[0].get_xydata(), [(0, 170), (1, 179), [np.nan] * 2, (2, -179), (3, -170)])


def test_a_long_trace_stays_small_and_keeps_its_spikes_and_wraps():
    times = np.arange(1_000_000.0)
    values = (times / 300 + 180) % 360 - 180
    values[432_001] += 25
    trace = plot.Trace(360)
    for part in np.split(np.arange(len(times)), 250):
        trace.extend(times[part], values[part])
    kept_times, kept = trace.line()
    assert len(kept) < 40_000
    assert 432_001 in kept_times
    assert np.isnan(kept).sum() == 9
    assert np.nanmax(np.abs(np.diff(kept))) < 30

"""Signs, in the last sample, that it does not mean what the settings assume."""

from collections.abc import Iterable, Iterator
import math

from quat_euler_node.core.axes import axes_named
from quat_euler_node.messages import px4
from quat_euler_node.messages.batch import Batch
from quat_euler_node.messages.layout import NO_STAMP
from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.monitor import Context, Monitor
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import AUTO, Settings

# In rad². A heading that is uncertain by more than a revolution is none: u-blox states 1000.
# Healthy IMUs state up to about 1.
_MAX_HEADING_VARIANCE = math.tau ** 2


class LastSampleMonitor(Monitor):
    """A monitor that needs only the last sample."""

    def __init__(self, settings: Settings) -> None:
        """Start with no sample."""
        super().__init__(settings)
        self._batch: Batch | None = None
        self._problems: list[Problem] = []

    def observe(self, batch: Batch) -> None:
        """Keep the batch until the problems are asked for."""
        self._batch = batch

    def problems(self, context: Context) -> list[Problem]:
        """Return the last sample's problems."""
        if self._batch is not None:
            self._problems, self._batch = list(self.judge(self._batch)), None
        return self._problems

    def judge(self, batch: Batch) -> Iterable[Problem]:
        """Return the problems of a batch's last sample."""
        raise NotImplementedError


class FrameNameMonitor(LastSampleMonitor):
    """Reports a frame whose name says that its z axis is not up."""

    def judge(self, batch: Batch) -> Iterator[Problem]:
        """Yield what the name says."""
        frame = batch.last.view.frame
        name = frame.lower().rpartition('/')[2]
        if name in ('earth', 'ecef'):
            yield Problem(Code.EARTH_FRAME, State.DOUBTFUL, (
                f"Frame {frame} is fixed to the Earth's centre and is not level, so these angles "
                'mean nothing in it. Choose a topic, or a parent_frame, in a frame such as map.'))
        if self.settings.axes != AUTO:
            return
        if name.endswith('_ned') and batch.layout.default_axes != 'ned':
            yield Problem(Code.NED_FRAME, State.DOUBTFUL, (
                f'Frame {frame} looks like NED, but axes was left at its default, enu. Set axes '
                'to ned, or to enu to silence this.'))
        # An Imu's frame is the sensor's own, and not the one that it is measured in.
        if name.endswith('_optical_frame') and not batch.layout.is_imu:
            yield Problem(Code.OPTICAL_FRAME, State.DOUBTFUL, (
                f'Frame {frame} is an optical frame, with z forward and y down, but axes was left '
                'at its default, enu. So heading is not a turn about the vertical. Set axes to '
                "optical for a camera's pose; docs/recipes.md gives the axes for a tag. Set it to "
                'enu to silence this.'))


class NorthMonitor(LastSampleMonitor):
    """Reports that PX4 says that heading does not count from north."""

    def judge(self, batch: Batch) -> Iterator[Problem]:
        """Yield what the message says, unless axes is set."""
        if self.settings.axes != AUTO:
            return
        sample, schema = batch.last, batch.layout.schema
        reference = None
        if sample.view.reference:
            (reference,) = sample.view.reference(sample.data)
        reason = px4.why_not_from_north(schema, reference)
        if reason:
            yield Problem(Code.NOT_FROM_NORTH, State.DOUBTFUL, (
                f'Heading does not count from north: {reason}. Set axes to ned to accept that.'))
        elif px4.is_reference_unknown(schema, reference):
            yield Problem(Code.NOT_FROM_NORTH, State.OK, (
                'pose_frame is unknown, so heading need not count from north.'))


class HeadingVarianceMonitor(LastSampleMonitor):
    """Reports an Imu that says that it has no heading. Odometry's variance means nothing here."""

    def judge(self, batch: Batch) -> Iterator[Problem]:
        """Yield the variance, if it is huge."""
        if self.settings.ignore_covariance_flag or not batch.layout.is_imu:
            return
        variance = heading_variance(batch.last, batch.axes)
        if variance > _MAX_HEADING_VARIANCE:
            yield Problem(Code.NO_HEADING, State.DOUBTFUL, (
                f"The Imu's own variance of heading is {variance:g} rad², which is how a driver "
                'says that it has no heading. Wait until the sensor has found it. If the variance '
                'is wrong, set ignore_covariance_flag.'))


class UnusedSettingMonitor(LastSampleMonitor):
    """Reports settings that do nothing for this input."""

    def judge(self, batch: Batch) -> Iterator[Problem]:
        """Yield a note for each."""
        settings, layout = self.settings, batch.layout
        advice_by_name = {}
        if settings.child_frame and not (layout.is_tf or settings.parent_frame):
            advice_by_name['child_frame'] = ''
        if settings.field and settings.parent_frame:
            advice_by_name['field'] = ''
        if settings.order != AUTO and not layout.is_array:
            advice_by_name['order'] = ' For fields named x, y, z and w, set fields_hold.'
        if settings.fields_hold not in ('xyzw', layout.holds):
            advice_by_name['fields_hold'] = ' For an array, set order.'
        for name, advice in advice_by_name.items():
            yield Problem(Code.SETTING_UNUSED, State.OK, (
                f'{name} has no effect on {layout.schema.name}.{advice}'))
        if settings.rates_from == 'quaternion' and batch.last.stamp == NO_STAMP:
            yield Problem(Code.NO_RATES, State.OK, (
                'The stamps are zero, so rates_from can give no rates.'))


def heading_variance(sample: Sample, axes: str) -> float:
    """Return the variance about the vertical that a message states, in rad², or else 0."""
    if not sample.view.covariance:
        return 0.0
    vertical = axes_named(axes).letters[:3].replace('d', 'u').index('u')
    return float(sample.view.covariance(sample.data)[4 * vertical])

"""A converter that follows what becomes known while samples come: the axes, a mount, a tare."""

from quat_euler_node.converter import Converter, euler_from_quaternion
from quat_euler_node.core.axes import axes_named
from quat_euler_node.core.quaternions import Components, Triple
from quat_euler_node.settings import AUTO, Scope, Settings

# Degrees added to a tare, so that rounding cannot make a heading of 0 read 360. The first that is
# enough is used. Rounding grows towards a pole, as for a rocket on its pad.
_TARE_MARGINS = [10.0 ** exponent for exponent in range(-12, 0)]


class Calibration:
    """The settings of an input, and what completes them."""

    def __init__(self, settings: Settings) -> None:
        """Start with the settings alone."""
        self.settings = settings
        self.tare_deg: float | None = None  # added to the heading offset
        self.converter: Converter[Triple] = Converter(settings.convention)
        self._default_axes = 'enu'
        self._mount: Components | None = None  # from TF
        self._apply()

    @property
    def axes(self) -> str:
        """The axes in use. With a mount from TF, only their world half applies."""
        axes = self.settings.axes
        if axes == AUTO:
            axes = self._default_axes
        if self.settings.body_frame:
            world = axes_named(axes).letters[:3]
            return f'{world}/flu'
        return axes

    def set_settings(self, settings: Settings) -> None:
        """Use another mount_rpy_deg or heading_offset_deg."""
        self.settings = settings
        self._apply()

    def set_default_axes(self, axes: str) -> None:
        """Use the axes that are usual for a message type, unless the settings name some."""
        self._default_axes = axes
        self._apply()

    def set_mount(self, mount: Components) -> None:
        """Use the sensor's orientation in the body, from TF."""
        if mount != self._mount:
            self._mount = mount
            self._apply()

    def set_tare(self, degrees: float) -> None:
        """Add this to the heading offset."""
        self.tare_deg = degrees
        self._apply()

    def tare(self, q: Components, towards: Components | None = None) -> None:
        """
        Make this quaternion's heading read the heading offset, with no whole revolutions.

        :param towards: a rotation in REP 103's axes, from whose heading that is counted.
        """
        plain = self.converter.settings.values(Scope.CONVERTER)
        plain.update(heading_offset_deg=0, degrees=True, wrap='signed')
        column = self.converter.geometry.convention.columns[0]
        heading = euler_from_quaternion(q, **plain)[column]
        for margin in _TARE_MARGINS:
            plain['heading_offset_deg'] = margin - heading
            if euler_from_quaternion(q, **plain)[column] >= 0:
                break
        if towards:
            heading -= euler_from_quaternion(
                towards, self.settings.convention, degrees=True, wrap='signed')[column]
        self.converter.reset()
        self.set_tare(margin - heading)

    def _apply(self) -> None:
        values = self.settings.values(Scope.CONVERTER)
        values |= {'order': 'xyzw', 'axes': self.axes}  # readers put w last
        values['heading_offset_deg'] += self.tare_deg or 0.0
        if self._mount:
            values['mount_rpy_deg'] = euler_from_quaternion(
                self._mount, 'rpy', degrees=True, pole_margin_deg=0)
        self.converter.configure(**values)

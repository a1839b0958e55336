"""A converter that follows what becomes known while samples come: the axes, a mount, a tare."""

from quat_euler_node.converter import Converter, euler_from_quaternion
from quat_euler_node.core.axes import axes_named
from quat_euler_node.core.quaternions import Components, Quadruple, Triple
from quat_euler_node.settings import AUTO, Scope, Settings


class Aim:
    """The settings of an input, with what completes them. Call `apply` after a change."""

    def __init__(self, settings: Settings) -> None:
        """Start with the settings alone."""
        self.settings = settings
        self.default_axes = 'enu'
        self.mount: Components | None = None  # from TF
        self.tare_deg: float | None = None  # added to the heading offset
        self.converter: Converter[Triple] = Converter(settings.convention)
        self.apply()

    @property
    def axes(self) -> str:
        """The axes in use. A mount from TF says how the body's lie."""
        axes = self.default_axes if self.settings.axes == AUTO else self.settings.axes
        return f'{axes_named(axes).letters[:3]}/flu' if self.settings.body_frame else axes

    def apply(self) -> None:
        """Convert the samples that follow accordingly."""
        values = self.settings.values(Scope.CONVERTER)
        values |= {'order': 'xyzw', 'axes': self.axes}  # readers put w last
        values['heading_offset_deg'] += self.tare_deg or 0.0
        if self.mount:
            values['mount_rpy_deg'] = euler_from_quaternion(
                self.mount, 'rpy', degrees=True, pole_margin_deg=0)
        self.converter.configure(**values)

    def tare(self, q: Quadruple) -> None:
        """Make this quaternion's heading read the heading offset, and start the turns afresh."""
        plain = self.converter.settings.values(Scope.CONVERTER)
        plain.update(heading_offset_deg=0, degrees=True, wrap='signed')
        column = self.converter.geometry.convention.columns[0]
        # A hair over, or rounding could make a heading of 0 read 360.
        self.tare_deg = 1e-12 - euler_from_quaternion(q, **plain)[column]
        self.converter.reset()
        self.apply()

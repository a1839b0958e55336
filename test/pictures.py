"""Reading the markers."""

from visualization_msgs.msg import Marker


def texts(picture):
    """Return the texts that a list of markers puts up, without their blank lines."""
    return [m.text.rstrip() for m in picture if m.text and m.action == Marker.ADD]

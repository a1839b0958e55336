"""Reading the markers."""

from visualization_msgs.msg import Marker


def texts(picture):
    """Return the texts that a list of markers puts up."""
    return [marker.text for marker in picture if marker.text and marker.action == Marker.ADD]

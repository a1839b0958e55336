"""The one way that every sample goes, in the node and in the commands."""

from quat_euler_node.pipeline.pipeline import Pipeline
from quat_euler_node.pipeline.reading import Reading

__all__ = ['Pipeline', 'Reading']

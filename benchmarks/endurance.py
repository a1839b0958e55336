"""Ten million messages through the node, which takes some minutes."""

import rclpy

from benchmarks.node import endure


def run(rounds: int) -> None:
    """Run once, however many rounds are asked for."""
    rclpy.init()
    endure(10_000_000)
    rclpy.shutdown()

"""Spinning: with reused wait sets where this rclpy allows it, else with the stock executor."""

from collections.abc import Callable, Sequence
import gc
import sys
import traceback

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from quat_euler_node.pipeline.pipeline import collect_garbage_seldom
from quat_euler_node.ros.runtime import internals
from quat_euler_node.ros.runtime.outbox import Outbox

# Seconds for which a sample waits while another thread runs Python. Python's default is 0.005.
_SWITCH_INTERVAL = 0.0005


def spin(nodes: Sequence[Node], until: Callable[[], bool], outbox: Outbox | None = None) -> None:
    """
    Run this package's nodes until a condition holds, then destroy them.

    :param outbox: through which the nodes publish, so that a backlog leaves in bursts.
    """
    sys.setswitchinterval(_SWITCH_INTERVAL)
    collect_garbage_seldom()
    gc.freeze()  # to look through all that the imports have made would hold the samples up
    outbox = outbox or Outbox()
    try:
        _spin_fast(nodes, until, outbox)
    except (AttributeError, TypeError) as error:
        if traceback.extract_tb(error.__traceback__)[-1].filename != internals.__file__:
            raise
        nodes[0].get_logger().warning(
            f"this rclpy's internals are not the known ones ({error}); using the stock "
            'executor, which gives the same results for more CPU')
        outbox.end_round()
        _spin_stock(nodes, until)
    finally:
        for node in nodes:
            node.destroy_node()


def _spin_fast(nodes: Sequence[Node], until: Callable[[], bool], outbox: Outbox) -> None:
    wait_sets = internals.WaitSets(nodes, outbox)
    while not until():
        if wait_sets.spin_once(until) and internals.entities(nodes) != wait_sets.entities:
            wait_sets = internals.WaitSets(nodes, outbox)


def _spin_stock(nodes: Sequence[Node], until: Callable[[], bool]) -> None:
    executor = SingleThreadedExecutor(context=nodes[0].context)
    for node in nodes:
        executor.add_node(node)
    while not until():
        executor.spin_once(timeout_sec=0.25)
    executor.shutdown()

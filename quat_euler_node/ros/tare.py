"""The services that tare the inputs."""

from collections.abc import Mapping
from functools import partial

from rclpy.node import Node
from std_srvs.srv import Trigger

from quat_euler_node.ros.inputs.stream import Stream
from quat_euler_node.settings import SettingError


def offer_tare(node: Node, streams: Mapping[str, Stream]) -> None:
    """Offer ~/tare for all the inputs, and ~/NAME/tare for each that has a name."""
    node.create_service(Trigger, '~/tare', partial(_tare, node, streams))
    for name in filter(None, streams):
        node.create_service(Trigger, f'~/{name}/tare', partial(_tare, node, {name: streams[name]}))


def _tare(
    node: Node, streams: Mapping[str, Stream], _: Trigger.Request, response: Trigger.Response,
) -> Trigger.Response:
    outcomes, response.success = [], True
    for name, stream in streams.items():
        try:
            if stream.health.has_stopped:
                raise SettingError(f'its heading is not known now ({stream.health.describe()})')
            stream.pipeline.tare()
            outcome = f'tared by {stream.pipeline.aim.tare_deg:.2f} deg'
        except SettingError as error:
            outcome, response.success = f'not tared: {error}', False
        outcomes.append(f'{name or stream.matcher.topic}: {outcome}')
    response.message = '; '.join(outcomes)
    node.get_logger().info(response.message)
    return response

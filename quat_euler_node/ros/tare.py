"""The services that tare the inputs."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

from rclpy.node import Node
from std_srvs.srv import Trigger

from quat_euler_node.ros.inputs.stream import Stream
from quat_euler_node.settings import SettingError


def offer_tare(node: Node, streams: Mapping[str, Stream], on_tare: Callable[[str], None]) -> None:
    """Offer ~/tare for all the inputs, and ~/NAME/tare for each that has a name."""
    def tare(
        names: Iterable[str], _: Trigger.Request, response: Trigger.Response,
    ) -> Trigger.Response:
        outcomes, response.success = [], True
        for name in names:
            stream = streams[name]
            try:
                stream.input.tare()
            except SettingError as error:
                outcome, response.success = f'not tared: {error}', False
            else:
                outcome = f'tared by {stream.input.calibration.tare_deg:.2f} deg'
                on_tare(name)
            outcomes.append(f'{name or stream.matcher.topic}: {outcome}')
        response.message = '; '.join(outcomes)
        node.get_logger().info(response.message)
        return response

    node.create_service(Trigger, '~/tare', partial(tare, streams))
    for name in filter(None, streams):
        node.create_service(Trigger, f'~/{name}/tare', partial(tare, [name]))

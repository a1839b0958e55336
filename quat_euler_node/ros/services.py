"""The services that tare and reset the inputs."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

from rclpy.node import Node
from std_srvs.srv import Trigger

from quat_euler_node.escaping import escaped
from quat_euler_node.pipeline.live import LiveInput
from quat_euler_node.ros.inputs.stream import Stream
from quat_euler_node.settings import SettingError


def offer_services(node: Node, streams: Mapping[str, Stream], after: Callable[[], None]) -> None:
    """Offer ~/tare and ~/reset for all the inputs, and both under ~/NAME for each with a name."""
    def serve(
        action: Callable[[LiveInput], str], names: Iterable[str], _: Trigger.Request,
        response: Trigger.Response,
    ) -> Trigger.Response:
        outcomes, response.success = [], True
        for name in names:
            stream = streams[name]
            try:
                outcome = action(stream.input)
            except SettingError as error:
                outcome, response.success = str(error), False
            outcomes.append(f'{name or stream.matcher.topic}: {outcome}')
        after()
        response.message = '; '.join(outcomes)
        node.get_logger().info(escaped(response.message))
        return response

    for service, action in ('tare', _tare), ('reset', _reset):
        node.create_service(Trigger, f'~/{service}', partial(serve, action, streams))
        for name in filter(None, streams):
            node.create_service(Trigger, f'~/{name}/{service}', partial(serve, action, [name]))


def _tare(source: LiveInput) -> str:
    try:
        source.tare()
    except SettingError as error:
        raise SettingError(f'not tared: {error}') from None
    return f'tared by {source.calibration.tare_deg:.2f} deg'


def _reset(source: LiveInput) -> str:
    source.reset()
    return 'reset. A fault that still holds will come back'

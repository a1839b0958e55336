"""An input's status, for /diagnostics."""

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from quat_euler_node.messages.drops import Cause
from quat_euler_node.ros.inputs.clock import Timekeeper
from quat_euler_node.ros.inputs.health import State
from quat_euler_node.ros.inputs.reporter import UNNUMBERED
from quat_euler_node.ros.inputs.stream import Stream

_LEVELS = {
    State.OK: DiagnosticStatus.OK,
    State.STALE: DiagnosticStatus.ERROR,  # an aggregator discards what has the level STALE
    State.MISCONFIGURED: DiagnosticStatus.ERROR,
}


def status(name: str, stream: Stream, clock: Timekeeper) -> DiagnosticStatus:
    """Return the state, the subscription and the counts of one input."""
    matcher, pipeline, health = stream.matcher, stream.pipeline, stream.health
    tare = pipeline.aim.tare_deg
    offered = ', '.join(matcher.offered_types())
    values = {
        'topic': matcher.topic,
        'type': matcher.subscribed.type if matcher.subscribed else offered,
        'qos': matcher.subscribed.describe_qos() if matcher.subscribed else '',
        'publishers': len(matcher.publishers),
        'rate (Hz)': f'{health.rate:.1f}',
        'converted': pipeline.converted,
        'dropped': pipeline.dropped.total(),
        **{f'dropped: {cause.label}': pipeline.dropped[cause] for cause in Cause},
        'length off by over 1%': pipeline.off_length,
        'lost': sum(matcher.arrivals.losses().values()),
        'lost by middleware': matcher.arrivals.reported_lost,
        'lost counts': 'all' if matcher.arrivals.has_numbers else UNNUMBERED,
        'unanswered': pipeline.unanswered,
        'tare (deg)': 'none' if tare is None else f'{round(tare, 6) + 0.0:g}',
        'restarts': pipeline.restarts,
        'stalls': clock.stalls,
        'longest stall (s)': f'{clock.longest_stall:.1f}',
        'at pole': 'true' if pipeline.last and pipeline.last.at_pole() else 'false',
    }
    return DiagnosticStatus(
        level=_LEVELS.get(health.state, DiagnosticStatus.WARN), name=name,
        message=health.describe(), hardware_id=matcher.topic,
        values=[KeyValue(key=key, value=str(value)) for key, value in values.items()])

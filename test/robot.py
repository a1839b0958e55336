"""The rest of a robot, as the node sees it: real publishers and subscribers over real DDS."""

from contextlib import suppress
from itertools import count
import os
import posixpath
import signal
import subprocess
from time import monotonic
from types import SimpleNamespace

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Vector3Stamped
from rcl_interfaces.srv import SetParametersAtomically
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Imu

from processes import NODE, TIMEOUT, command
from samples import imu

_numbers = count()


def qos(reliable=True, latched=False, depth=1000):
    return QoSProfile(
        depth=depth,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE)


class Robot:
    """A namespace of its own, with a node to talk from and the processes started in it."""

    def __init__(self, folder, context=None):
        self.namespace = f'/test_{os.getpid()}_{next(_numbers)}'
        self.node = rclpy.create_node('robot', namespace=self.namespace, context=context)
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(self.node)
        self._log = folder / 'log.txt'
        self._log.touch()
        self._processes = []
        self._reports = None
        self.expected_tracebacks = 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self._processes:  # a killed process leaves its shared memory behind
            process.terminate()
            process.send_signal(signal.SIGCONT)
        for process in self._processes:
            with suppress(subprocess.TimeoutExpired):
                process.wait(5)
            process.kill()
            process.wait()
        self._executor.shutdown()
        self.node.destroy_node()
        print(self.log)
        assert self.log.count('Traceback') == self.expected_tracebacks
        assert 'RuntimeWarning' not in self.log

    @property
    def log(self):
        """All that the processes have printed."""
        return self._log.read_text()

    def spawn(self, words, **options):
        with self._log.open('a') as log:
            self._processes.append(
                subprocess.Popen(words, **{'stdout': log, 'stderr': log, **options}))
        return self._processes[-1]

    def start(self, *arguments, prelude='', sources=None, env=None, **parameters):
        """Start the node. `sources` maps names to settings; each reads the topic of its name."""
        for name, settings in (sources or {}).items():
            parameters['sources'] = f'[{", ".join(sources)}]'
            parameters |= {f'{name}.{k}': v for k, v in {'topic': name, **settings}.items()}
        words = [word for name, value in parameters.items() for word in ('-p', f'{name}:={value}')]
        return self.spawn(command(
            NODE, '--ros-args', '-r', f'__ns:={self.namespace}', *words, *arguments,
            prelude=prelude), env=env)

    def talker(self, *arguments):
        """Start talker.py."""
        return self.peer(*arguments, module='talker')

    def peer(self, *arguments, module='peers', prefix=(), env=None):
        """Start peers.py."""
        return self.spawn([*prefix, *command(
            module, *arguments, '--ros-args', '-r', f'__ns:={self.namespace}',
            prelude=f'sys.path.append({os.path.dirname(__file__)!r})')], env=env)

    def publisher(self, message_type=Imu, topic='orientation', **policies):
        return self.node.create_publisher(message_type, topic, qos(**policies))

    def listen(self, topic='euler', message_type=Vector3Stamped, **policies):
        """Return a list that grows as messages come."""
        messages = []
        self.node.create_subscription(message_type, topic, messages.append, qos(**policies))
        return messages

    def wait(self, condition, sending=(), timeout=TIMEOUT):
        """Return the condition's first true value. Send (publisher, message) pairs meanwhile."""
        deadline, next_send = monotonic() + timeout, 0
        while not (value := condition()):
            assert monotonic() < deadline, 'the condition never held'
            if monotonic() > next_send:
                next_send = monotonic() + 0.02
                for publisher, message in sending:
                    publisher.publish(message() if callable(message) else message)
            self._executor.spin_once(timeout_sec=max(next_send - monotonic(), 0.001))
        return value

    def wait_for_log(self, text, sending=()):
        self.wait(lambda: text in self.log, sending)

    def answer(self, message, topic='orientation', output='euler', **policies):
        """Publish a message until an answer comes, and return that."""
        received = self.listen(output)
        publisher = self.publisher(type(message), topic, **policies)
        return self.wait(lambda: received, [(publisher, message)])[0]

    def connect(self, publisher, *listeners, probe=None):
        """Return once a path from an Imu publisher to stamped listeners works, and is empty."""
        probe = probe or imu()
        for sec in 1, 2:
            probe.header.stamp.sec = sec
            probe.header.stamp.nanosec = 0
            self.wait(
                lambda sec=sec: all(got and got[-1].header.stamp.sec == sec for got in listeners),
                [(publisher, probe)])
        probe.header.stamp.sec = 3
        publisher.publish(probe)
        self.wait(lambda: all(got[-1].header.stamp.sec == 3 for got in listeners))
        for got in listeners:
            got.clear()

    def status(self, saying='', source='', sending=(), where=lambda _: True):
        """Wait for a new diagnostic status of an input whose message has `saying` in it."""
        if self._reports is None:
            self._reports = self.listen('/diagnostics', DiagnosticArray)
        self._reports.clear()

        def find():
            for item in (item for report in self._reports for item in report.status):
                status = SimpleNamespace(
                    level=item.level, message=item.message,
                    values={pair.key: pair.value for pair in item.values})
                is_ours = item.name.startswith(f'{self.namespace[1:]}/quat_euler: {source}')
                if is_ours and saying in item.message and where(status.values):
                    return status

        return self.wait(find, sending)

    def call(self, service_type, name, sending=(), **request):
        """Call one of the node's services, or one with an absolute name."""
        client = self.node.create_client(service_type, posixpath.join('quat_euler', name))
        self.wait(client.service_is_ready, sending)
        future = client.call_async(service_type.Request(**request))
        self.wait(future.done, sending)
        return future.result()

    def set_parameters(self, values):
        """Set some of the node's parameters at once, and return the result."""
        messages = [Parameter(key, value=item).to_parameter_msg() for key, item in values.items()]
        return self.call(
            SetParametersAtomically, 'set_parameters_atomically', parameters=messages).result

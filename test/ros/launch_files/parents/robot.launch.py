"""A robot's bring-up in nav2's style, whose own arguments have the names of ours."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription, LogInfo
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import PushRosNamespace
from launch_ros.substitutions import FindPackageShare


def include(**arguments):
    path = [FindPackageShare('quat_euler_node'), 'launch', 'quat_euler.launch.py']
    return IncludeLaunchDescription(PathJoinSubstitution(path), launch_arguments=arguments.items())


def generate_launch_description():
    own = {'output': 'screen', 'type': 'waffle', 'depth': 'false', 'in_degrees': 'true'}
    shared = {'degrees': LaunchConfiguration('in_degrees')}
    return LaunchDescription([
        *(DeclareLaunchArgument(name, default_value=value) for name, value in own.items()),
        GroupAction([
            PushRosNamespace(LaunchConfiguration('namespace')),
            include(node_name='first', topic='imu', convention='rpy', mount_rpy_deg='[-10, 0, 0]',
                    **shared),
            include(node_name='second', topic='imu2', output='euler2', **shared),
            DeclareLaunchArgument('params_file', default_value='kept'),
            DeclareLaunchArgument('use_sim_time', default_value='too'),
            LogInfo(msg=[LaunchConfiguration(name) for name in (
                'namespace', 'params_file', 'use_sim_time')]),
        ]),
    ])

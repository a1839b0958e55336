<launch>
  <arg name="output" default="screen"/>
  <arg name="type" default="waffle"/>
  <arg name="depth" default="false"/>
  <arg name="in_degrees" default="true"/>
  <group>
    <push-ros-namespace namespace="$(var namespace)"/>
    <include file="$(find-pkg-share quat_euler_node)/launch/quat_euler.launch.py">
      <arg name="node_name" value="first"/>
      <arg name="topic" value="imu"/>
      <arg name="convention" value="rpy"/>
      <arg name="mount_rpy_deg" value="[-10, 0, 0]"/>
      <arg name="degrees" value="$(var in_degrees)"/>
    </include>
    <include file="$(find-pkg-share quat_euler_node)/launch/quat_euler.launch.py">
      <arg name="node_name" value="second"/>
      <arg name="topic" value="imu2"/>
      <arg name="output" value="euler2"/>
      <arg name="degrees" value="$(var in_degrees)"/>
    </include>
    <arg name="params_file" default="kept"/>
    <arg name="use_sim_time" default="too"/>
    <log message="$(var namespace)$(var params_file)$(var use_sim_time)"/>
  </group>
</launch>

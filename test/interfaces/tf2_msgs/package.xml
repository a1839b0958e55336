<?xml version="1.0"?>
<package format="3">
  <name>tf2_msgs</name>
  <version>0.0.0</version>
  <description>The field layout of the TF message, under its real name, for a ROS that lacks it.</description>
  <maintainer email="maintainers@example.com">quat_euler_node maintainers</maintainer>
  <license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>

<?xml version="1.0"?>
<package format="3">
  <name>quat_euler_test_msgs</name>
  <version>0.0.0</version>
  <description>Message types for the tests of quat_euler_node.</description>
  <maintainer email="maintainers@example.com">quat_euler_node maintainers</maintainer>
  <license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>

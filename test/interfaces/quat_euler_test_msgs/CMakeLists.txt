cmake_minimum_required(VERSION 3.16)
project(quat_euler_test_msgs)
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(sensor_msgs REQUIRED)
rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Gimbal.msg msg/Models.msg msg/Nested.msg msg/Wide.msg
  DEPENDENCIES geometry_msgs sensor_msgs std_msgs)
ament_package()

"""The node and all else that needs ROS. `runtime.process` and `launch.plan` load without it."""

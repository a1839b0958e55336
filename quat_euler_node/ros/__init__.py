"""The node and all else that needs ROS. `process` and `launch_plan` import without it."""

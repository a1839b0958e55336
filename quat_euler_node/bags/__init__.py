"""Reading recordings, complete or truncated, without ROS."""

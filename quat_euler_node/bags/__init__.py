"""Reading recordings, whole or cut off, without ROS."""

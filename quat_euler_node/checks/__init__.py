"""Whether a sensor agrees with itself, for the node and the commands alike. No ROS."""

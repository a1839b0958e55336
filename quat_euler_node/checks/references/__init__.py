"""Whether a heading agrees with another topic, or with the course over the ground. No ROS."""

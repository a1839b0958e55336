"""Whether a sensor agrees with itself (`imu`), or with others (`references`). No ROS."""

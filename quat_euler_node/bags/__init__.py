"""Reading recordings with the rosbags library, without ROS."""

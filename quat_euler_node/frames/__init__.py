"""The TF tree and its chains, for live topics and recordings alike. No ROS."""

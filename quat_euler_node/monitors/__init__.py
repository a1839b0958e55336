"""One small class for each thing that can go wrong, and the status they add up to. No ROS."""

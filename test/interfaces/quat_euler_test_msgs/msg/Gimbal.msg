# Two orientations, and a plain array that may be a third.
std_msgs/Header header
geometry_msgs/Quaternion actual
geometry_msgs/Quaternion target
float32[4] raw

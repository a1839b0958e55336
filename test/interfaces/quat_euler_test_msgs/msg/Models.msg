# Bodies whose names are in an array of their own, as simulators send them.
string[] name
geometry_msgs/Pose[] pose

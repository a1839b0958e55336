# The shape of tf2_msgs/TFMessage.
geometry_msgs/TransformStamped[] transforms

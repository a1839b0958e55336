# A wide string, which only ordinary deserialization can step over.
wstring label
geometry_msgs/QuaternionStamped stamped

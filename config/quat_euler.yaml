# Every setting, at its default. Copy this file, change what you need, and start with
#   ros2 launch quat_euler_node quat_euler.launch.py params_file:=my_robot.yaml
# docs/reference.md says more about each.

/**:  # any node name and namespace
  ros__parameters:
    # The input topic.
    topic: orientation

    # The angles: hab, aviation, rpy, or a code such as sxyz or rzyx.
    convention: hab
    # What the input's axes mean: enu, ned, y_up, optical, nwu, unity, unreal, or letters such as
    # ned/flu. auto is enu, or ned for px4_msgs.
    axes: auto
    degrees: false
    # signed, positive or continuous. auto is signed, or positive for aviation.
    wrap: auto
    # Within this of a pole, bank is 0 and heading carries the whole turn.
    pole_margin_deg: 0.0001

    # These two can change while the node runs.
    # The sensor's roll, pitch and yaw in the body. ROS refuses a list that mixes 180 with 0.5.
    mount_rpy_deg: [0.0, 0.0, 0.0]
    # Added to heading, for example the magnetic declination.
    heading_offset_deg: 0.0

    # Whether the first sample's heading reads heading_offset_deg.
    tare: false

    # Whether to check that the sensor agrees with itself. `quat_euler check` names the next three.
    check: true
    # What the fields named x, y, z and w really hold: wxyz if x holds w.
    fields_hold: xyzw
    # Whether the source sends the opposite rotation.
    inverse: false
    # Where euler/rates comes from: gyro or quaternion.
    rates_from: gyro
    # Whether to convert samples although orientation_covariance[0] is -1.
    ignore_covariance_flag: false

    # Where the quaternion is, if the type has several: 'poses[2].orientation'.
    field: ''
    # For a field of four plain numbers: xyzw or wxyz.
    order: auto
    # The transform of a TF topic, or the named body, to read.
    child_frame: ''
    # Report child_frame in this frame, through TF.
    parent_frame: ''
    # Report this frame's angles, with the sensor's mount taken from static TF.
    body_frame: ''
    # Report the angles as seen from this source, or else this topic.
    relative_to: ''

    # The message type, such as sensor_msgs/msg/Imu. Blank finds it on the graph.
    type: ''
    # auto, reliable or best_effort.
    reliability: auto
    # How many messages each queue holds.
    depth: 100
    # The seconds after which silence is stale and a sample is late. auto is 1.5, or three periods of
    # a slow topic. none is for goals, detections and other events.
    max_age: auto

    # What this robot needs. While a limit is broken, euler/fault is true.
    # The fewest valid samples a second.
    min_rate: none
    # How far the heading may leave its gyro within a minute. auto is 45, or none if check is false.
    max_heading_error_deg: auto
    # How far the body's up may be from the vertical.
    max_tilt_deg: none
    # The largest standard deviation of heading that a message may state.
    max_stddev_deg: none
    # During a fault: report (publish all), withhold (no angles), or stop (none until a reset).
    on_fault: report

    # The frame of the rviz markers. Blank is the input's.
    marker_frame: ''
    # The frame of euler/imu. Blank is body_frame, else the input's child frame, else base_link.
    imu_frame: ''

    # Several inputs in one process. Each falls back to the settings above.
    # sources: [imu, odom]
    # imu:
    #   topic: /imu/data
    #   mount_rpy_deg: [180.0, 0.0, 0.0]
    # odom:
    #   topic: /odom

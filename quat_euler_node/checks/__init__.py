"""
Whether a sensor can be trusted. Nothing here imports ROS.

1. `report` is the one result of a check, and `series` a heading over time.
2. `imu` checks a sensor against its own gyro and gravity.
3. `references` compares its heading with other topics, and combines all into one report.
4. `mount` has the hints for a healthy sensor that is not read upright.

`pipeline.evidence` gathers what they need, live or from a recording.
"""

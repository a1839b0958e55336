"""
Whether a sensor agrees with itself, or with a reference. Nothing here imports ROS.

A sensor is checked against itself in these steps. Start reading at `motion`, which runs them.

1. `stamps` decides which times can be believed, and `windows` sums the samples over 0.4 s.
2. `bias`, `gyro` and `gravity` work out how to read the gyro and the accelerometer.
3. `freeze`, `jumps`, `drift` and `tilt` each detect one fault that no setting can fix.
4. `hypotheses` lists the ways in which the message could be meant, `fitting` measures how well
   each fits, `ranking` gives them points, and `judging` decides whether one is sure enough to be
   advised. `explanations` holds the settings and the angles that go with one.
5. `wording` puts that into sentences. `watch` keeps the doubts about the latest motion, and
   `conclusion` adds all of the motion up to a `verdict`.
"""

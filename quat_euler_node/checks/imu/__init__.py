"""
Whether a sensor agrees with its own gyro and with gravity.

Start reading at `tracker`, which runs these steps.

1. `stamps` decides which times can be believed, and `windows` sums the samples over 0.4 s.
2. `sensors` and `bias` work out how to read the gyro and the accelerometer.
3. `freeze`, `jumps`, `drift` and `tilt` each detect one fault that no setting can fix. The
   monitor `heading_error` runs `jumps` and `drift` too, on each sample as soon as it has come.
4. `hypotheses` lists the ways in which the message could be meant, `scores` measures how well
   each fits, and `selection` decides whether one is sure enough to be advised. `explanations`
   holds the settings and the angles that go with one.
5. `wording` puts that into sentences. `watch` keeps the doubt about the latest motion and the
   log of findings, and `summary` adds up the whole run.
"""

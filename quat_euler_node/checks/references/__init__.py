"""
Whether a heading agrees with another topic, or with the course over the ground.

1. `timelines` keeps what each topic said, and `fit` finds the scale, drift and lag between two.
2. `heading` compares with another orientation. `course` compares with a track, which `chords`
   cuts up. `findings` has the figures and sentences that both give.
3. `combine` runs those, says which source is at fault, and makes one report.
4. `robot` does that for every pair of a robot's headings, of which some may be other bodies'.
"""

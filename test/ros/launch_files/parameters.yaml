# Left to itself, rcl would let the wildcard and the integer win over a launch argument.
/both/quat_euler:
  ros__parameters:
    topic: from_file
/**:
  ros__parameters:
    topic: from_file
    degrees: true
    convention: rpy
    heading_offset_deg: 5

/**:
  ros__parameters:
    degrees: true
    convention: rpy
/*/quat_euler:
  ros__parameters:
    topic: from_file
    heading_offset_deg: 5

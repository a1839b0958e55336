<?xml version="1.0" encoding="UTF-8"?>
<!--
  Fast DDS with shared memory, and with UDP that never waits for a slow link. A subscriber on a bad
  link then loses messages, instead of stalling the node for all. To use it, start the node with
    FASTDDS_DEFAULT_PROFILES_FILE=/path/to/this/file     on Kilted and later
    FASTRTPS_DEFAULT_PROFILES_FILE=/path/to/this/file    on Humble and Jazzy

  WARNING: on Humble, do not use this together with ROS_LOCALHOST_ONLY=1. The UDP transport below
  stays open on every interface, so other hosts can reach any node that loads it. quat_euler_node
  ignores a file of this name in that case; other nodes do not.

  docs/troubleshooting.md says what the profile fixes and what it costs.
-->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>shared_memory</transport_id>
      <type>SHM</type>
    </transport_descriptor>
    <transport_descriptor>
      <transport_id>udp</transport_id>
      <type>UDPv4</type>
      <non_blocking_send>true</non_blocking_send>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="quat_euler_nonblocking" is_default_profile="true">
    <rtps>
      <userTransports>
        <transport_id>shared_memory</transport_id>
        <transport_id>udp</transport_id>
      </userTransports>
      <useBuiltinTransports>false</useBuiltinTransports>
    </rtps>
  </participant>
</profiles>

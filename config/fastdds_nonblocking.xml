<?xml version="1.0" encoding="UTF-8"?>
<!--
  Fast DDS with shared memory, and with UDP that never waits for a slow link. A subscriber on a bad
  link then loses messages, in place of stalling the node for all. To use it, start the node with
    FASTRTPS_DEFAULT_PROFILES_FILE=/path/to/this/file
  docs/faults.md says what it cures and costs.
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

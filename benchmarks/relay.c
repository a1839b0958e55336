// The least that a converter can cost: C on rcl, with no checks. It runs until it is killed.

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <geometry_msgs/msg/vector3_stamped.h>
#include <rcl/error_handling.h>
#include <rcl/rcl.h>
#include <sensor_msgs/msg/imu.h>

static void must(rcl_ret_t result)
{
  if (result != RCL_RET_OK) {
    fprintf(stderr, "relay: %s\n", rcl_get_error_string().str);
    exit(1);
  }
}

int main(int argc, const char * const * argv)
{
  rcl_allocator_t allocator = rcl_get_default_allocator();
  rcl_init_options_t init = rcl_get_zero_initialized_init_options();
  rcl_context_t context = rcl_get_zero_initialized_context();
  must(rcl_init_options_init(&init, allocator));
  must(rcl_init(argc, argv, &init, &context));

  rcl_node_t node = rcl_get_zero_initialized_node();
  rcl_node_options_t node_options = rcl_node_get_default_options();
  must(rcl_node_init(&node, "relay", "", &context, &node_options));

  rcl_publisher_t output = rcl_get_zero_initialized_publisher();
  rcl_publisher_options_t output_options = rcl_publisher_get_default_options();
  rcl_subscription_t input = rcl_get_zero_initialized_subscription();
  rcl_subscription_options_t input_options = rcl_subscription_get_default_options();
  output_options.qos.depth = input_options.qos.depth = 100;
  must(rcl_publisher_init(
    &output, &node, ROSIDL_GET_MSG_TYPE_SUPPORT(geometry_msgs, msg, Vector3Stamped), "euler",
    &output_options));
  must(rcl_subscription_init(
    &input, &node, ROSIDL_GET_MSG_TYPE_SUPPORT(sensor_msgs, msg, Imu), "orientation",
    &input_options));

  rcl_wait_set_t wait_set = rcl_get_zero_initialized_wait_set();
  must(rcl_wait_set_init(&wait_set, 1, 0, 0, 0, 0, 0, &context, allocator));
  sensor_msgs__msg__Imu imu = {0};
  sensor_msgs__msg__Imu__init(&imu);
  for (;;) {
    must(rcl_wait_set_clear(&wait_set));
    must(rcl_wait_set_add_subscription(&wait_set, &input, NULL));
    if (rcl_wait(&wait_set, -1) != RCL_RET_OK) {
      continue;
    }
    while (rcl_take(&input, &imu, NULL, NULL) == RCL_RET_OK) {
      double x = imu.orientation.x, y = imu.orientation.y, z = imu.orientation.z;
      double w = imu.orientation.w;
      geometry_msgs__msg__Vector3Stamped angles = {imu.header, {
        atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z)),
        asin(2 * (x * z - w * y)),
        atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))}};
      must(rcl_publish(&output, &angles, NULL));
    }
  }
}

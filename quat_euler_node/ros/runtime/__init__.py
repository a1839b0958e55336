"""The process, its signals, the executor, and all that differs between rclpy releases."""

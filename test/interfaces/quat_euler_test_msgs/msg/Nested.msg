# An orientation deep down, behind every kind of field that moves or misaligns it.
uint8 flag
string note
std_msgs/Empty nothing
float64[] samples
int16[3] counts
string[] tags
geometry_msgs/Point32[<=3] corners
bool ready
sensor_msgs/Imu imu
string<=8 trailer

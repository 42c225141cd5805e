# A line of text, as ROS 2 tutorials send it.
string data

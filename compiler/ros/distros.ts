/** The ROS 2 distributions whose standard packages the compiler can supply. */
export const ROS_DISTROS = ["galactic", "humble", "iron", "jazzy"] as const;

export type RosDistro = (typeof ROS_DISTROS)[number];

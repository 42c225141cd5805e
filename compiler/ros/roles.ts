/** The messages that each kind of ROS file defines, in the order of its sections. Each is `<Name>_<role>`. */
export const ROS_ROLES = {
  srv: ["Request", "Response"],
  action: ["Goal", "Result", "Feedback"],
} as const;

export type RosFileKind = "msg" | keyof typeof ROS_ROLES;

/** Undefined unless the path ends in `.msg`, `.srv` or `.action`. */
export function rosFileKind(file: string): RosFileKind | undefined {
  return /\.(msg|srv|action)$/i.exec(file)?.[1]?.toLowerCase() as RosFileKind | undefined;
}

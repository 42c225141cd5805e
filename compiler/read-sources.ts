import { rosFileKind } from "./ros/roles.js";
import { RosReader } from "./ros/ros-reader.js";
import type { Reporter } from "./source/diagnostics.js";
import type { SourceFile } from "./source/source-file.js";
import type { SourceLoader } from "./source/source-loader.js";
import type { Unit } from "./syntax/ast.js";
import { IdlReader } from "./syntax/idl-reader.js";

/** Parses the input files and all that they include or use. IDL and ROS files may each bring in the other. */
export function readSources(
  inputs: readonly string[],
  includeFolders: readonly string[],
  defines: Readonly<Record<string, string>>,
  loader: SourceLoader,
  reporter: Reporter,
): Unit[] {
  const ros = new RosReader(loader, reporter, includeFolders);
  const divert = (file: SourceFile): boolean => {
    if (rosFileKind(file.path) !== undefined) ros.add(file);
    return rosFileKind(file.path) !== undefined;
  };
  const idl = new IdlReader(loader, reporter, { includeFolders, defines, divert });
  const hasRosInput = inputs.some((input) => rosFileKind(input) !== undefined);
  for (const input of inputs) {
    const file = loader.load(input);
    if (file === undefined) reporter.reportFile("input-not-found", input, { reason: "this is not a file" });
    if (file === undefined || divert(file)) continue;
    if (hasRosInput) ros.noteIdl(file);
    idl.read(file);
  }
  ros.readAdded();
  for (const file of ros.idlDependencies) {
    idl.read(file);
    ros.readAdded();
  }
  // Where a type comes as both, the ROS file counts, since only it says that the type is final.
  return [...ros.units, ...idl.units];
}

import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { type Host, memoryHost } from "../source/host.js";
import type { RosDistro } from "./distros.js";

const OUTCOME = `# Whether it worked.
bool success
# For people to read, such as why it did not.
string message
`;

const SERVICE_EVENT_INFO = `# What happened to a call of a service, and when.

uint8 REQUEST_SENT = 0
uint8 REQUEST_RECEIVED = 1
uint8 RESPONSE_SENT = 2
uint8 RESPONSE_RECEIVED = 3

# One of the constants.
uint8 event_type
builtin_interfaces/Time stamp
# The caller. With \`sequence_number\`, it tells one call from all others.
char[16] client_gid
int64 sequence_number
`;

const VELOCITY_STAMPED = `# How one frame moves against another, in the axes of the header's frame.

std_msgs/Header header
string body_frame_id
string reference_frame_id
Twist velocity
`;

/** What the library lacks, with the distributions that have it if not all do. */
const SUPPLEMENTS: readonly (readonly [file: string, text: string, distros?: readonly RosDistro[]])[] = [
  ["std_srvs/srv/Empty.srv", "---\n"],
  ["std_srvs/srv/SetBool.srv", `bool data\n---\n${OUTCOME}`],
  ["std_srvs/srv/Trigger.srv", `---\n${OUTCOME}`],
  ["service_msgs/msg/ServiceEventInfo.msg", SERVICE_EVENT_INFO, ["iron", "jazzy"]],
  ["geometry_msgs/msg/VelocityStamped.msg", VELOCITY_STAMPED, ["humble", "iron"]],
];

function libraryManifest(): string {
  return createRequire(import.meta.url).resolve("@foxglove/rosmsg-msgs-common/package.json");
}

/** How to get the text of each standard file of a distribution, by a path such as `std_msgs/msg/Header.msg`. */
export function standardFiles(distro: RosDistro): Map<string, () => string> {
  const root = path.join(path.dirname(libraryManifest()), "msgdefs", `ros2${distro}`);
  const files = new Map<string, () => string>();
  for (const [file, text, distros] of SUPPLEMENTS)
    if (distros?.includes(distro) ?? true) files.set(file, () => text);
  // Of test_msgs the library has one message in thirteen.
  for (const name of fs.readdirSync(root).filter((folder) => folder !== "test_msgs")) {
    for (const file of fs.readdirSync(path.join(root, name, "msg")))
      files.set(`${name}/msg/${file}`, () => readDefinition(path.join(root, name, "msg", file)));
  }
  return files;
}

/** After a rule of `=`, each of the library's files repeats the messages that it uses. */
function readDefinition(file: string): string {
  return fs.readFileSync(file, "utf8").split(/^={3,}\r?$/m)[0] ?? "";
}

export interface StandardPackages {
  readonly distro: RosDistro;
  /** It is on no disk. Diagnostics show its files as `<ros jazzy>/std_msgs/msg/Header.msg`. */
  readonly folder: string;
  /** The host that they were added to, with that folder. */
  readonly host: Host;
}

export function mountStandardPackages(distro: RosDistro, cwd: string, outer: Host): StandardPackages {
  const folder = path.join(cwd, `<ros ${distro}>`);
  let inner: Host | undefined;
  const hostOf = (file: string): Host => {
    if (!(file + path.sep).startsWith(folder + path.sep)) return outer;
    if (inner !== undefined) return inner;
    // Asked for the record alone: by it the cache and the watcher see another version of the library.
    outer.readFile(libraryManifest());
    const texts = [...standardFiles(distro)].map(([name, read]) => [name, read()] as const);
    return (inner = memoryHost(Object.fromEntries(texts), folder));
  };
  const host: Host = {
    readFile: (file) => hostOf(file).readFile(file),
    listFolder: (file) => hostOf(file).listFolder(file),
    realPath: (file) => hostOf(file).realPath(file),
  };
  return { distro, folder, host };
}

import path from "node:path";
import { isFile, type NamedInputs } from "../source/inputs.js";
import type { SourceLoader } from "../source/source-loader.js";
import { didYouMean } from "../source/suggestions.js";
import { ROS_DISTROS } from "./distros.js";
import { IncludeFolder } from "./include-folder.js";
import {
  entriesOf,
  interfaceIn,
  interfacesOf,
  packageNameAt,
  packageOf,
  type RosPackage,
} from "./packages.js";
import { rosFileKind } from "./roles.js";
import { standardFiles, type StandardPackages } from "./standard-packages.js";

/** A package, or with `member`, such as `msg/Header`, one of its interfaces. */
interface RosName {
  readonly packageName: string;
  readonly member?: string | undefined;
}

const ROS_NAME = /^([A-Za-z]\w*)(?:\/(msg|srv|action)\/(?:\w+\/)*(\w+)(?:\.(?:idl|\2))?)?$/;

/** Reads `std_msgs`, `std_msgs/msg/Header` or `std_msgs/msg/Header.idl`. */
function parseName(text: string): RosName | undefined {
  const [, packageName, kind, name] = ROS_NAME.exec(text) ?? [];
  return packageName === undefined ? undefined : { packageName, member: kind && `${kind}/${name}` };
}

/** Finds ROS interfaces by name: among the inputs, through `-I`, beside the inputs, and in the standard packages. */
export class PackageFinder implements NamedInputs {
  private readonly loader: SourceLoader;
  private readonly includeFolders: readonly IncludeFolder[];
  private readonly standard: StandardPackages | undefined;
  private readonly owners = new Map<string, RosPackage>();
  private readonly contents = new Map<string, ReadonlyMap<string, string>>();
  /** Their packages are worked out only once a name is looked for, which plain IDL never does. */
  private pendingInputs: readonly string[] = [];
  private readonly inputFiles = new Map<string, string>();
  private readonly inputPackages = new Map<string, RosPackage>();

  constructor(loader: SourceLoader, includeFolders: readonly string[], standard?: StandardPackages) {
    this.loader = loader;
    this.includeFolders = includeFolders.map((folder) => new IncludeFolder(folder, loader.host));
    this.standard = standard;
  }

  noteInputs(files: readonly string[]): void {
    this.pendingInputs = [...this.pendingInputs, ...files];
  }

  ownerOf(file: string): RosPackage {
    const owner = this.owners.get(file) ?? packageOf(file, this.loader);
    this.owners.set(file, owner);
    return owner;
  }

  /** The file of an interface such as `msg/Header`. `user` is the file that asks. */
  find(packageName: string, member: string, user?: string): string | undefined {
    this.indexInputs();
    const input = this.inputFiles.get(`${packageName}/${member}`);
    if (input !== undefined) return input;
    const { dir: kind, name } = path.posix.parse(member);
    for (const folder of this.foldersOf(packageName, user)) {
      // Without a `msg` folder, a package's messages lie beside each other.
      const isOwn = user !== undefined && folder === this.ownerOf(user).folder;
      const usual = [
        path.join(folder, `${member}.${kind}`),
        ...(isOwn ? [path.join(path.dirname(user), `${name}.${kind}`)] : []),
        path.join(folder, `${member}.idl`),
      ];
      const file = usual.find((one) => isFile(one, this.loader.host)) ?? this.contentsOf(folder).get(member);
      if (file === undefined) continue;
      if (!this.owners.has(file) && packageNameAt(folder, this.loader.host) === packageName)
        this.owners.set(file, { name: packageName, folder, root: folder });
      return file;
    }
    return undefined;
  }

  /** The file that stands for an include such as `std_msgs/msg/Header.idl`. */
  findIncluded(include: string, user: string): string | undefined {
    const { packageName = "", member } = parseName(include) ?? {};
    return member === undefined ? undefined : this.find(packageName, member, user);
  }

  filesOf(input: string): string[] {
    const { packageName, member } = parseName(input) ?? {};
    if (packageName === undefined) return [];
    if (member !== undefined) return [this.find(packageName, member) ?? []].flat();
    const standard = this.standard && this.contentsOf(path.join(this.standard.folder, packageName));
    return [...new Map([...(standard ?? []), ...this.bestContents(packageName)])].map(
      ([name, file]) => this.find(packageName, name) ?? file,
    );
  }

  helpForInput(input: string): string | undefined {
    const name = parseName(input);
    if (name === undefined) return undefined;
    const known = [
      ...this.includeFolders.flatMap((folder) => [...folder.packages.keys()]),
      ...(this.standard ? entriesOf(this.standard.folder, this.loader.host).map((entry) => entry.name) : []),
    ];
    const explanation = this.explain(name);
    if (explanation !== undefined || known.length === 0 || known.includes(name.packageName))
      return explanation;
    // Packages' names end alike, so the nearest may well be another package and no misspelling.
    const suggestion = didYouMean(name.packageName, known);
    const remedy = `${suggestion === undefined ? "" : `${suggestion} If not, `}add the folder that holds it with -I`;
    return `there is no ROS package \`${name.packageName}\` either; ${remedy}`;
  }

  helpForInclude(include: string, user: string): string | undefined {
    const name = parseName(include);
    return name?.member === undefined ? undefined : this.explain(name, user);
  }

  /** Why a name was not found, if its package is a standard one or is at hand. `alike` adds names to suggest. */
  explain(
    { packageName, member }: RosName,
    user?: string,
    alike: readonly string[] = [],
  ): string | undefined {
    const wanted = `${packageName}/${member === undefined ? "" : `${member}.`}`;
    const distros = ROS_DISTROS.filter((distro) =>
      [...standardFiles(distro).keys()].some((file) => file.startsWith(wanted)),
    );
    const name = wanted.slice(0, -1);
    if (distros.length > 0) {
      return this.standard === undefined
        ? `\`${name}\` is standard: --ros <distro> supplies it (${distros.join(", ")}), or add the folder that holds it with -I`
        : `--ros ${this.standard.distro} has no \`${name}\`; it is in ${distros.join(", ")}`;
    }
    if (member === undefined) return undefined;
    const members = [...this.foldersOf(packageName, user)].flatMap((folder) => [
      ...this.contentsOf(folder).keys(),
    ]);
    const { dir: kind, name: last } = path.posix.parse(member);
    const ofKind = members.filter((one) => one.startsWith(`${kind}/`)).map((one) => path.posix.basename(one));
    const suggestion = didYouMean(last, [...ofKind, ...alike]);
    if (suggestion !== undefined || members.length === 0) return suggestion;
    const [best = ""] = this.bestContents(packageName, user).values();
    return this.isStandard(best)
      ? `--ros ${this.standard?.distro} does not supply \`${name}\`; add the folder that holds its package with -I`
      : `the package \`${packageName}\` has no ${member}.${kind}`;
  }

  private isStandard(file: string): boolean {
    return this.standard !== undefined && file.startsWith(this.standard.folder + path.sep);
  }

  private indexInputs(): void {
    for (const file of this.pendingInputs) {
      const mayBeRos = rosFileKind(file) !== undefined || /[\\/](msg|srv|action)[\\/]/i.test(file);
      if (!mayBeRos || this.isStandard(file)) continue;
      const owner = this.ownerOf(file);
      const member = interfaceIn(file, owner.root);
      if (member === undefined) continue;
      const name = `${owner.name}/${member}`;
      if (rosFileKind(file) !== undefined || !this.inputFiles.has(name)) this.inputFiles.set(name, file);
      this.inputPackages.set(owner.folder, owner);
    }
    this.pendingInputs = [];
  }

  /** The folders that may hold a package, best first. */
  private *foldersOf(name: string, user: string | undefined): Generator<string> {
    this.indexInputs();
    // A standard message, too, uses the project's own version of another.
    const asking = user === undefined || this.isStandard(user) ? [] : [this.ownerOf(user)];
    const near = [...asking, ...this.inputPackages.values()];
    for (const own of near) if (own.name === name) yield* new Set([own.folder, own.root]);
    for (const folder of this.includeFolders) yield* folder.foldersOf(name);
    yield* new Set(near.map(({ folder }) => path.join(path.dirname(folder), name)));
    if (this.standard !== undefined) yield path.join(this.standard.folder, name);
    for (const folder of this.includeFolders) yield* folder.lastResorts(name);
  }

  private bestContents(packageName: string, user?: string): ReadonlyMap<string, string> {
    for (const folder of this.foldersOf(packageName, user))
      if (this.contentsOf(folder).size > 0) return this.contentsOf(folder);
    return new Map();
  }

  private contentsOf(folder: string): ReadonlyMap<string, string> {
    const contents = this.contents.get(folder) ?? interfacesOf(folder, this.loader.host);
    this.contents.set(folder, contents);
    return contents;
  }
}

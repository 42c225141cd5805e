import { createRequire } from "node:module";
import { Command, Option } from "commander";
import { checkConfig, type Config, EXTENSIBILITIES, IMPORT_EXTENSIONS, LANGUAGES } from "../options.js";
import { ROS_DISTROS } from "../ros/distros.js";

export type DiagnosticStyle = "pretty" | "json" | "github";

export interface Arguments {
  readonly config: Config;
  readonly configFile: string | undefined;
  readonly check: boolean;
  readonly watch: boolean;
  readonly diagnostics: DiagnosticStyle;
}

interface Flags extends Pick<
  Config,
  "outDir" | "include" | "ros" | "emit" | "defaultExtensibility" | "importExtension" | "strict" | "views"
> {
  readonly define?: string[];
  readonly importFrom?: string[];
  readonly format: boolean;
  readonly config?: string;
  readonly check?: true;
  readonly watch?: true;
  readonly diagnostics: DiagnosticStyle;
}

const EXAMPLES = `
Examples:
  idl2ts idl -o src/generated                     every interface file in a folder
  idl2ts "idl/**/*.idl" -o gen -I vendor -D V=2   a glob, an include folder and a macro
  idl2ts my_msgs -I /opt/ros/jazzy/share -o gen   a ROS 2 package, and the messages it uses
  idl2ts                                          as idl2ts.config.js or package.json says
  idl2ts --check --diagnostics github             in CI: fail if the output is not up to date

Exit status: 0 on success, 1 for errors in the input or a failed --check, 2 for wrong usage.`;

/** Throws commander's error once it has printed the help, the version or what is wrong. */
export function parseArguments(argv: readonly string[]): Arguments {
  const { version } = createRequire(import.meta.url)("idl2ts/package.json") as { version: string };
  const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];
  const command = new Command("idl2ts")
    .description("Compiles OMG IDL and ROS 2 interface files to TypeScript types with CDR codecs.")
    .argument("[inputs...]", "files, folders or globs of .idl, .msg, .srv and .action files")
    .option("-o, --out-dir <dir>", "where the generated code goes")
    .option("-I, --include <dir>", "search here for included files and ROS packages (repeatable)", repeated)
    .addOption(new Option("--ros <distro>", "supply ROS 2's standard packages by name").choices(ROS_DISTROS))
    .option("-D, --define <NAME[=value]>", "define a macro (repeatable)", repeated)
    .addOption(
      new Option(
        "--default-extensibility <kind>",
        "for types that state none; appendable unless set",
      ).choices(EXTENSIBILITIES),
    )
    .addOption(
      new Option("--emit <language>", "js gives ES modules and declarations; ts unless set").choices(
        LANGUAGES,
      ),
    )
    .option(
      "--import-from <module=package>",
      "import this IDL module from there, and do not generate it (repeatable)",
      repeated,
    )
    .addOption(
      new Option("--import-extension <ending>", "of relative imports in the output; js unless set").choices(
        IMPORT_EXTENSIONS,
      ),
    )
    .addOption(
      new Option("--check", "write nothing; list files that are missing, stale or edited").conflicts("watch"),
    )
    .option("--watch", "compile again whenever a source changes")
    .option("--views", "also generate the classes that loaned samples need")
    .option("--strict", "make warnings errors")
    .option("--no-format", "do not run prettier on the output")
    .option("--config <file>", "read options from this file")
    .addOption(
      new Option("--diagnostics <style>", "how to print errors")
        .choices(["pretty", "json", "github"])
        .default("pretty"),
    )
    .version(version)
    .addHelpText("after", EXAMPLES)
    .showHelpAfterError("Run idl2ts --help for the options.")
    .exitOverride()
    .parse(argv, { from: "user" });
  const {
    config: configFile,
    check = false,
    watch = false,
    diagnostics,
    define = [],
    importFrom = [],
    format,
    ...rest
  } = command.opts<Flags>();
  const macros = define.map((text) => {
    const [name = "", ...value] = text.split("=");
    return [name, value.length === 0 ? true : value.join("=")] as const;
  });
  const imports = importFrom.map((text) => {
    const [name = "", ...specifier] = text.split("=");
    return [name, specifier.join("=")] as const;
  });
  const inputs = command.args.length > 0 ? command.args : undefined;
  const config = {
    ...rest,
    inputs,
    define: Object.fromEntries(macros),
    importFrom: Object.fromEntries(imports),
    format: format ? undefined : false,
  };
  return { config: checkConfig(config, "the command line"), configFile, check, watch, diagnostics };
}

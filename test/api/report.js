// Writes a report of each entry point's declarations, or with --check fails if one differs from the build.

import path from "node:path";
import { CompilerState, Extractor, ExtractorConfig } from "@microsoft/api-extractor";
import manifest from "../../package.json" with { type: "json" };
import { ROOT } from "../support/load.js";

const entries = Object.entries(manifest.exports).filter(([, { types }]) => types !== undefined);
const files = entries.map(([, { types }]) => path.join(ROOT, types.import));
const ignored = { default: { logLevel: "none" } };

const configs = entries.map(([name], index) =>
  ExtractorConfig.prepare({
    packageJsonFullPath: path.join(ROOT, "package.json"),
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath: files[index],
      newlineKind: "lf",
      compiler: {
        overrideTsconfig: {
          files,
          compilerOptions: { module: "nodenext", target: "es2023", types: ["node"], skipLibCheck: true },
        },
      },
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: name.replace(".", "idl2ts").replaceAll("/", "-"),
        reportFolder: import.meta.dirname,
        reportTempFolder: path.join(ROOT, "build/api"),
      },
      messages: { extractorMessageReporting: ignored, tsdocMessageReporting: ignored },
    },
  }),
);

const compilerState = CompilerState.create(configs[0]);
const localBuild = !process.argv.includes("--check");
const results = configs.map((config) =>
  Extractor.invoke(config, { compilerState, localBuild, printApiReportDiff: !localBuild }),
);
if (!results.every(({ succeeded }) => succeeded)) {
  console.error(
    "The public API has changed. If it has only gained, run `npm run api` and commit the reports.",
  );
  process.exitCode = 1;
}

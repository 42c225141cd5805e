import { findBreakingChanges, type Outcome } from "../breaking/breaking.js";
import { UsageError } from "../options.js";
import { diskHost } from "../source/host.js";
import type { Arguments } from "./arguments.js";
import { counted } from "./build.js";
import { settleInputs } from "./config-file.js";
import { RunDisplay } from "./terminal.js";

/** Runs `idl2ts breaking`. True unless it printed an error. */
export async function runBreaking(
  { config, configFile, diagnostics }: Arguments,
  cwd: string,
): Promise<boolean> {
  const display = new RunDisplay(diagnostics);
  const settings = await settleInputs(config, configFile, cwd, diskHost);
  const against = settings.breaking?.against;
  if (against === undefined) {
    throw new UsageError(
      "nothing to compare with: pass --against <folder or git revision>, or set `breaking.against` in idl2ts.config.js",
    );
  }
  const outcome = findBreakingChanges(settings, against, cwd);
  const errors = outcome.diagnostics.filter(({ severity }) => severity === "error").length;
  display.finish({ diagnostics: outcome.diagnostics, summary: summarize(outcome, errors) });
  for (const { rule, type } of outcome.faulty === undefined ? outcome.unusedWaivers : [])
    console.log(
      `idl2ts: the waiver of ${[rule, type].filter(Boolean).join(" in ")} waives nothing, and can go`,
    );
  return errors === 0;
}

function summarize(outcome: Outcome, errors: number): string {
  if (outcome.faulty !== undefined)
    return `${counted(errors, "error")} in ${outcome.faulty === "old" ? outcome.baseline : "the inputs"}; nothing was compared`;
  const { types, baseline, waived } = outcome;
  const found = errors === 0 ? "no breaking change" : counted(errors, "breaking change");
  return `${counted(types, "type")} of ${baseline} compared: ${found}${waived > 0 ? `, ${waived} waived` : ""}`;
}

import { digest } from "./probes.js";

/** The file in the output folder that lists what we wrote there. Formatters do not know its name, and leave it alone. */
export const MANIFEST = ".idl2ts-manifest";

const HEADING = "# The files that idl2ts generated here, with their checksums. Keep it with them.\n";

/** Only a path that we could have written, so that a doctored manifest cannot get anything else removed. */
const ENTRY =
  /^([\da-f]{12}) ((?:other-packages\/)?(?:[\w$]+\/)*(?:index|codec|views)\.(?:ts|js|d\.ts)|package\.json)\r?$/gm;

/** Git may change line ends on checkout, which is no edit. */
export function checksum(text: string): string {
  return digest(text.replaceAll("\r\n", "\n")).slice(0, 12);
}

/** Checksums by path. */
export function parseManifest(text: string): Map<string, string> {
  return new Map([...text.matchAll(ENTRY)].map(([, sum = "", file = ""]) => [file, sum]));
}

export function formatManifest(files: ReadonlyMap<string, string>): string {
  return HEADING + [...files].map(([file, text]) => `${checksum(text)} ${file}\n`).join("");
}

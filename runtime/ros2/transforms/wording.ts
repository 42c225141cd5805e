export const quoted = (frame: string): string => JSON.stringify(frame);

/** Nanoseconds as seconds, with every digit that counts. */
export function seconds(nanoseconds: bigint): string {
  if (nanoseconds < 0n) return `-${seconds(-nanoseconds)}`;
  const digits = String(nanoseconds).padStart(10, "0");
  return `${digits.slice(0, -9)}${`.${digits.slice(-9)}`.replace(/\.?0*$/, "")} s`;
}

const MOST_LISTED = 12;

export function listed(frames: readonly string[], separator = ", "): string {
  const shown = frames.slice(0, MOST_LISTED).map(quoted).join(separator);
  return frames.length > MOST_LISTED ? `${shown} and ${frames.length - MOST_LISTED} more` : shown;
}

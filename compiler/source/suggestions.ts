import { distance } from "fastest-levenshtein";

/** "did you mean …?" for the candidate nearest to a misspelt name, if one is near enough. */
export function didYouMean(name: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.floor(name.length / 3) + 1;
  for (const candidate of candidates) {
    if (candidate === name || Math.abs(candidate.length - name.length) >= bestDistance) continue;
    const away = typoDistance(name.toLowerCase(), candidate.toLowerCase());
    if (away < bestDistance) [best, bestDistance] = [candidate, away];
  }
  return best === undefined ? undefined : `did you mean \`${best}\`?`;
}

/** Two letters swapped are one slip, not two. */
function typoDistance(first: string, second: string): number {
  if (first.length > 200) return Infinity;
  const edits = distance(first, second);
  return edits === 2 && [...first].sort().join() === [...second].sort().join() ? 1 : edits;
}

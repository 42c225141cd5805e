/** A datagram that was only overtaken is not followed by more of its kind for this long. */
const PERSISTENCE_MS = 300;

/** Tells a writer that has started again under the same GUID from old datagrams that come late. */
export class RestartDetector {
  private behindSince = Infinity;
  private lastNumber = 0;

  /** Something has come that follows on from what came before. */
  inOrder(): void {
    this.behindSince = Infinity;
  }

  /** Something has come with a number that is long past. Returns true once such numbers have kept rising, with nothing in order between. */
  behind(number: number, now: number): boolean {
    const isRising = this.behindSince !== Infinity && number > this.lastNumber;
    if (!isRising) this.behindSince = now;
    this.lastNumber = number;
    return isRising && now - this.behindSince >= PERSISTENCE_MS;
  }
}

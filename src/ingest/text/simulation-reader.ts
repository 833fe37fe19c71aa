import { LineReader } from './line-reader.js';

const MAX_STEP_BACK_SECONDS = 1;

/** A simulator's trace: events in order of time, most of them of cross traffic. */
export abstract class SimulationReader extends LineReader {
  nowSeconds = 0;

  override write(chunk: Buffer): void {
    super.write(chunk);
    if (this.options.countCrossTraffic) this.flows.thinOut();
  }

  /** Returns false, and skips the line, if its time is no number. */
  protected advanceTo(seconds: number): boolean {
    if (!Number.isFinite(seconds)) {
      this.skipLine();
      return false;
    }
    if (seconds < this.nowSeconds - MAX_STEP_BACK_SECONDS) {
      this.fail(`time goes back from ${this.nowSeconds} to ${seconds}; give each run a file of its own`);
    }
    this.nowSeconds = seconds;
    return true;
  }
}

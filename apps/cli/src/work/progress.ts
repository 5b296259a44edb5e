import type { Progress } from "@x/core";
import { now } from "../system/clock.js";
import { isTerminal, print } from "../system/descriptor.js";

const QUIET_MILLISECONDS = 400;
const WIDTH = 24;

/** One line on a terminal's standard error, shown only once the work has lasted a while. */
export class ProgressLine {
  private nextDraw = now() + QUIET_MILLISECONDS;
  private isShown = false;

  readonly update = ({ stage, fraction }: Progress): void => {
    if (now() < this.nextDraw) return;
    this.nextDraw = now() + 100;
    if (!isTerminal(2)) return;
    this.isShown = true;
    const done = Math.round(WIDTH * fraction);
    print(2, [`\r${stage} ${"█".repeat(done)}${"░".repeat(WIDTH - done)} ${Math.floor(100 * fraction)}%\x1b[K`]);
  };

  clear(): void {
    if (this.isShown) print(2, ["\r\x1b[K"]);
    this.isShown = false;
  }
}

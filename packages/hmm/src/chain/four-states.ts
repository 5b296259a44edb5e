// The two passes of forward-backward.ts, written out for a width of 4 so that their values stay in registers. That is
// two to three times as fast, and nearly all fits have at most four states.
import type { Stops } from "./symbols.js";
import { HIGH, LOW, UNSAFE, type Workspace } from "./workspace.js";

export function forwardOfFour({ codes, gaps }: Stops, first: number, end: number, work: Workspace): number {
  const { start, leaps: p, table, forward, scales } = work;
  let r0 = start[0];
  let r1 = start[1];
  let r2 = start[2];
  let r3 = start[3];
  let logLikelihood = 0;
  for (let t = first; ; t++) {
    const symbol = codes[t] << 2;
    let f0 = r0 * table[symbol];
    let f1 = r1 * table[symbol | 1];
    let f2 = r2 * table[symbol | 2];
    let f3 = r3 * table[symbol | 3];
    const total = f0 + f1 + f2 + f3;
    let scale = 1;
    if (!(total > LOW && total < HIGH) || t === end - 1) {
      if (!(total > UNSAFE)) return Number.NaN;
      logLikelihood += Math.log(total);
      scale = 1 / total;
      f0 *= scale;
      f1 *= scale;
      f2 *= scale;
      f3 *= scale;
    }
    const at = t << 2;
    scales[t] = scale;
    forward[at] = f0;
    forward[at | 1] = f1;
    forward[at | 2] = f2;
    forward[at | 3] = f3;
    if (t === end - 1) return logLikelihood;
    const g = gaps[t + 1] << 4;
    r0 = f0 * p[g] + f1 * p[g | 4] + (f2 * p[g | 8] + f3 * p[g | 12]);
    r1 = f0 * p[g | 1] + f1 * p[g | 5] + (f2 * p[g | 9] + f3 * p[g | 13]);
    r2 = f0 * p[g | 2] + f1 * p[g | 6] + (f2 * p[g | 10] + f3 * p[g | 14]);
    r3 = f0 * p[g | 3] + f1 * p[g | 7] + (f2 * p[g | 11] + f3 * p[g | 15]);
  }
}

/** `at` is a multiple of 4. */
function addRow(target: Float64Array, at: number, x0: number, x1: number, x2: number, x3: number): void {
  target[at] += x0;
  target[at | 1] += x1;
  target[at | 2] += x2;
  target[at | 3] += x3;
}

export function backwardOfFour({ codes, gaps }: Stops, first: number, end: number, work: Workspace): void {
  const { leaps: p, slopes, table, forward, scales, occupancy, initial } = work;
  // What the days after stop t give each of its states: b without the stop's own emission, and w with it.
  let b0 = 1;
  let b1 = 1;
  let b2 = 1;
  let b3 = 1;
  let f0 = forward[4 * end - 4];
  let f1 = forward[4 * end - 3];
  let f2 = forward[4 * end - 2];
  let f3 = forward[4 * end - 1];
  for (let t = end - 1; ; t--) {
    const symbol = codes[t] << 2;
    addRow(occupancy, symbol, f0 * b0, f1 * b1, f2 * b2, f3 * b3);
    if (t === first) break;
    const scale = scales[t];
    const w0 = b0 * (table[symbol] * scale);
    const w1 = b1 * (table[symbol | 1] * scale);
    const w2 = b2 * (table[symbol | 2] * scale);
    const w3 = b3 * (table[symbol | 3] * scale);
    const g = gaps[t] << 4;
    b0 = p[g] * w0 + p[g | 1] * w1 + (p[g | 2] * w2 + p[g | 3] * w3);
    b1 = p[g | 4] * w0 + p[g | 5] * w1 + (p[g | 6] * w2 + p[g | 7] * w3);
    b2 = p[g | 8] * w0 + p[g | 9] * w1 + (p[g | 10] * w2 + p[g | 11] * w3);
    b3 = p[g | 12] * w0 + p[g | 13] * w1 + (p[g | 14] * w2 + p[g | 15] * w3);
    const before = (t - 1) << 2;
    f0 = forward[before];
    f1 = forward[before | 1];
    f2 = forward[before | 2];
    f3 = forward[before | 3];
    addRow(slopes, g, f0 * w0, f0 * w1, f0 * w2, f0 * w3);
    addRow(slopes, g | 4, f1 * w0, f1 * w1, f1 * w2, f1 * w3);
    addRow(slopes, g | 8, f2 * w0, f2 * w1, f2 * w2, f2 * w3);
    addRow(slopes, g | 12, f3 * w0, f3 * w1, f3 * w2, f3 * w3);
  }
  addRow(initial, 0, f0 * b0, f1 * b1, f2 * b2, f3 * b3);
}

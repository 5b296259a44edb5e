// The scaled forward–backward recursions (Rabiner 1989), from stop to stop: the inner loop of every fit.
import type { Chain } from "./emissions.js";
import { backwardOfFour, forwardOfFour } from "./four-states.js";
import { addLeapVisits, prepareLeaps } from "./leaps.js";
import type { Stops } from "./symbols.js";
import { HIGH, LOW, UNSAFE, type Workspace } from "./workspace.js";

/** The width of the workspace that is fastest for a number of states. */
export function widthFor(stateCount: number): number {
  return Math.max(stateCount, 4);
}

/** The log-likelihood of stops `first` to `end` − 1, or NaN on underflow. The last stop's values sum to 1. */
function forwardPass({ codes, gaps }: Stops, first: number, end: number, work: Workspace): number {
  const { width: K, start, leaps, table, forward, scales } = work;
  let logLikelihood = 0;
  for (let t = first; t < end; t++) {
    const today = t * K;
    const symbol = codes[t] * K;
    const leap = gaps[t] * K * K;
    let total = 0;
    for (let k = 0; k < K; k++) {
      let reach = 0;
      if (t === first) reach = start[k];
      else for (let j = 0; j < K; j++) reach += forward[today - K + j] * leaps[leap + j * K + k];
      reach *= table[symbol + k];
      forward[today + k] = reach;
      total += reach;
    }
    scales[t] = 1;
    if (total > LOW && total < HIGH && t < end - 1) continue;
    if (!(total > UNSAFE)) return Number.NaN;
    scales[t] = 1 / total;
    for (let k = 0; k < K; k++) forward[today + k] /= total;
    logLikelihood += Math.log(total);
  }
  return logLikelihood;
}

/** Adds to the visits at the stops, and to the slopes of the leaps between them. */
function backwardPass({ codes, gaps }: Stops, first: number, end: number, work: Workspace): void {
  const { width: K, leaps, slopes, table, forward, scales, initial, occupancy } = work;
  const backward = new Float64Array(K).fill(1);
  const ahead = new Float64Array(K);
  for (let t = end - 1; ; t--) {
    const today = t * K;
    const symbol = codes[t] * K;
    const leap = gaps[t] * K * K;
    for (let k = 0; k < K; k++) {
      occupancy[symbol + k] += forward[today + k] * backward[k];
      ahead[k] = backward[k] * table[symbol + k] * scales[t];
    }
    if (t === first) break;
    for (let j = 0; j < K; j++) {
      const before = forward[today - K + j];
      let total = 0;
      for (let k = 0; k < K; k++) {
        total += leaps[leap + j * K + k] * ahead[k];
        slopes[leap + j * K + k] += before * ahead[k];
      }
      backward[j] = total;
    }
  }
  for (let k = 0; k < K; k++) initial[k] += forward[first * K + k] * backward[k];
}

/** Adds the visits, and returns the log-likelihood of the scaled emissions; or NaN if doubles cannot hold the pass. */
export function forwardBackward(stops: Stops, chain: Chain, work: Workspace): number {
  const { bounds } = stops;
  const K = chain.initial.length;
  work.start.set(chain.initial);
  for (let j = 0; j < K; j++) for (let k = 0; k < K; k++) work.leaps[j * work.width + k] = chain.transition[j * K + k];
  prepareLeaps(work);
  work.slopes.fill(0);
  const [forward, backward] = work.width === 4 ? [forwardOfFour, backwardOfFour] : [forwardPass, backwardPass];
  let logLikelihood = 0;
  for (let s = 1; s < bounds.length; s++) {
    logLikelihood += forward(stops, bounds[s - 1], bounds[s], work);
    if (Number.isNaN(logLikelihood)) return logLikelihood;
    backward(stops, bounds[s - 1], bounds[s], work);
  }
  addLeapVisits(work);
  return work.transition.every(Number.isFinite) && work.initial.every(Number.isFinite) ? logLikelihood : Number.NaN;
}

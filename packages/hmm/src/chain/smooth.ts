import { logSumExp } from "@x/core";
import type { Chain, Emissions } from "./emissions.js";
import { forwardBackward, widthFor } from "./forward-backward.js";
import type { Symbols } from "./symbols.js";
import { createWorkspace, type Visits } from "./workspace.js";

interface Smoothed {
  readonly logLikelihood: number;
  /** For each day, the probability of each state given its whole sequence. */
  readonly probabilities: Float64Array;
  /** The first day that no path can reach, if there is one. The log-likelihood is then −∞. */
  readonly impossibleDay?: number;
}

/**
 * Forward–backward in logs: slow, but exact whatever zeros the model has and however absurd a day is. It adds to
 * `visits` if they are given.
 */
export function smoothInLogs(
  { codes, bounds }: Symbols,
  chain: Chain,
  logEmissions: Float64Array,
  visits?: Visits,
): Smoothed {
  const K = chain.initial.length;
  const logTransition = chain.transition.map(Math.log);
  // Each day holds its filtered log probabilities until the backward pass replaces them.
  const probabilities = new Float64Array(codes.length * K);
  const terms = new Float64Array(K);
  const filtered = new Float64Array(K);
  /** The log probability of state k on day t given the days before. It leaves each earlier state's part in `terms`. */
  const predict = (t: number, k: number): number => {
    for (let j = 0; j < K; j++) terms[j] = probabilities[(t - 1) * K + j] + logTransition[j * K + k];
    return logSumExp(terms);
  };

  let logLikelihood = 0;
  for (let s = 1; s < bounds.length; s++) {
    const [start, end] = [bounds[s - 1], bounds[s]];
    for (let t = start; t < end; t++) {
      for (let k = 0; k < K; k++) {
        filtered[k] = (t === start ? Math.log(chain.initial[k]) : predict(t, k)) + logEmissions[codes[t] * K + k];
      }
      const top = Math.max(...filtered);
      if (top === -Infinity) return { logLikelihood: top, probabilities, impossibleDay: t };
      // In two steps, since next to a huge `top` the log of the total would be rounded away.
      for (let k = 0; k < K; k++) filtered[k] -= top;
      const logTotal = logSumExp(filtered);
      for (let k = 0; k < K; k++) probabilities[t * K + k] = filtered[k] - logTotal;
      logLikelihood += top + logTotal;
    }
    for (let i = (end - 1) * K; i < end * K; i++) probabilities[i] = Math.exp(probabilities[i]);
    for (let t = end - 1; t > start; t--) {
      filtered.fill(0);
      for (let k = 0; k < K; k++) {
        const later = probabilities[t * K + k];
        if (later === 0) continue;
        const logTotal = predict(t, k);
        let total = 0;
        for (let j = 0; j < K; j++) {
          terms[j] = Math.exp(terms[j] - logTotal);
          total += terms[j];
        }
        for (let j = 0; j < K; j++) {
          const move = (later * terms[j]) / total;
          filtered[j] += move;
          if (visits) visits.transition[j * visits.width + k] += move;
        }
      }
      for (let j = 0; j < K; j++) probabilities[(t - 1) * K + j] = Math.min(1, filtered[j]);
    }
    if (visits) for (let k = 0; k < K; k++) visits.initial[k] += probabilities[start * K + k];
  }
  if (visits) {
    for (let t = 0; t < codes.length; t++) {
      for (let k = 0; k < K; k++) visits.occupancy[codes[t] * visits.width + k] += probabilities[t * K + k];
    }
  }
  return { logLikelihood, probabilities };
}

/** With every transition above this, a state that underflows on one day is reached again on the next. */
const LEAST_SAFE_TRANSITION = 1e-50;

/** The same by the scaled passes where those are safe. Each day is its own symbol, so its visits are its probabilities. */
export function smooth(symbols: Symbols, chain: Chain, emissions: Emissions): Smoothed {
  const { codes, bounds, frequencies } = symbols;
  const K = chain.initial.length;
  if (chain.transition.every((chance) => chance > LEAST_SAFE_TRANSITION)) {
    const width = widthFor(K);
    const table = new Float64Array(frequencies.length * width);
    const removed = emissions.writeScaled({ table, width });
    const stops = { codes: new Int32Array(codes.length), gaps: new Uint8Array(codes.length), longestGap: 0, bounds };
    const work = createWorkspace(stops, codes.length, width);
    for (let t = 0; t < codes.length; t++) {
      stops.codes[t] = t;
      for (let k = 0; k < K; k++) work.table[t * width + k] = table[codes[t] * width + k];
    }
    const logLikelihood = removed + forwardBackward(stops, chain, work);
    const probabilities = new Float64Array(codes.length * K);
    for (let t = 0; t < codes.length; t++) {
      for (let k = 0; k < K; k++) probabilities[t * K + k] = Math.min(1, work.occupancy[t * width + k]);
    }
    if (Number.isFinite(logLikelihood)) return { logLikelihood, probabilities };
  }
  return smoothInLogs(symbols, chain, emissions.logs());
}

import { logSumExp, sum } from "@x/core";
import { cressieReadTerm, logRatio } from "./cressie-read.js";
import type { Measure } from "./measures.js";
import type { Shares } from "./shares.js";
import { runKernel } from "./simd-run.js";
import type { Term } from "./user-phi.js";

/** A divergence, and the part of it that each cell gives. */
interface Divergence {
  readonly value: number;
  readonly contributions: Float64Array;
}

function termsOf(term: Term, { p, q, gaps }: Shares): Float64Array {
  const terms = new Float64Array(p.length);
  for (let i = 0; i < terms.length; i++) terms[i] = term(p[i], q[i], gaps[i]);
  return terms;
}

/** Whether a measure is a sum over the cells, so that they can be taken a few at a time. */
export function isAdditive({ name, parameter }: Measure): boolean {
  return name !== "renyi" || parameter === 1;
}

/** D(p, q) by any measure. An additive one takes a short run of cells, and its contributions overwrite `workspace`. */
export function measureDivergence(measure: Measure, shares: Shares, workspace: Float64Array): Divergence {
  if (!isAdditive(measure)) return renyi(measure, shares);
  const { term } = measure;
  const { p, q, gaps } = shares;
  const contributions = workspace.subarray(0, p.length);
  const fast = measure.lambda === 2 / 3 ? runKernel("twoThirdsTerms", shares) : null;
  if (fast) contributions.set(fast.values);
  for (let i = 0; !fast?.areOrdinary && i < p.length; i++) {
    if (!fast || contributions[i] === 0) contributions[i] = term(p[i], q[i], gaps[i]);
  }
  let value = 0;
  for (let i = 0; i < p.length; i++) value += contributions[i];
  return { value, contributions };
}

/** Rényi's divergence is the log of a sum. It is shared among the cells in proportion to their parts of that sum's excess. */
function renyi({ term, parameter: a = 1 }: Measure, shares: Shares): Divergence {
  if (a === Infinity) return largestRatio(shares);
  // a(a − 1) D = Σ p^a q^(1−a) − 1. A small a would lose its digits in a − 1, so then p and q change places; at 0
  // only the cells where p is 0 remain.
  const swapped: Term = (p, q, gap) => (a > 0 ? cressieReadTerm(q, p, -a, -gap) : p === 0 ? q : 0);
  const parts = termsOf(a < 0.5 ? swapped : term, shares);
  const excess = (a > 0 ? a : 1) * (a - 1) * sum(parts);
  if (excess > -0.5 && excess < Infinity) return apportion(Math.log1p(excess) / (a - 1), parts);
  const logs = termsOf(
    (p, q, gap) => (p === 0 ? -Infinity : q === 0 ? (a - 1) * Infinity : Math.log(p) + (a - 1) * logRatio(p, q, gap)),
    shares,
  );
  const logSum = logSumExp(logs);
  const weights = excess < 0 ? parts : logs.map((log) => (log === logSum ? 1 : Math.exp(log - logSum)));
  return apportion(logSum / (a - 1), weights);
}

function largestRatio(shares: Shares): Divergence {
  const logs = termsOf((p, q, gap) => (gap > 0 ? logRatio(p, q, gap) : 0), shares);
  const value = logs.reduce((a, b) => Math.max(a, b));
  return apportion(
    value,
    logs.map((log) => (log === value ? 1 : 0)),
  );
}

function apportion(value: number, weights: Float64Array): Divergence {
  const total = sum(weights);
  return { value, contributions: weights.map((weight) => (weight > 0 ? value * (weight / total) : 0)) };
}

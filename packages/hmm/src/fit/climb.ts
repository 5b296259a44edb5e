import { type Chain, toChain } from "../chain/emissions.js";
import type { HmmCounts, HmmPosterior, Parameters } from "../model/model.js";
import type { Expectation } from "./counts.js";
import { extrapolate } from "./extrapolate.js";

/** What an M-step gives. The objective is the log-likelihood of `chain` less `penalty`. */
export interface Estimate {
  readonly parameters: Parameters;
  readonly posterior?: HmmPosterior;
  readonly chain: Chain;
  readonly penalty: number;
}

/** The M-step. Where the counts say nothing, it may keep what was there before. */
export type Maximisation = (counts: HmmCounts, previous: Parameters) => Estimate;

interface Stopping {
  readonly maxIterations: number;
  /** A gain in the objective below which the fit has converged. */
  readonly leastGain: number;
  readonly accelerate: boolean;
}

/** Where a fit ended. */
export interface Summit extends Pick<Estimate, "parameters" | "posterior"> {
  readonly objective: number;
  readonly trace: readonly number[];
  readonly converged: boolean;
}

interface Point extends Estimate {
  readonly counts: HmmCounts;
  readonly expected: HmmCounts;
  readonly objective: number;
}

const ROUNDING = 1e-9;
const STRIDE_FACTOR = 4;

/** Alternates E-steps and M-steps. Each second step tries a SQUAREM jump, kept only if the objective rises. */
export function climb(start: Parameters, expect: Expectation, maximise: Maximisation, stopping: Stopping): Summit {
  const visit = (counts: HmmCounts, previous: Parameters): Point => {
    const estimate = maximise(counts, previous);
    const { counts: expected, logLikelihood } = expect(estimate.chain);
    return { ...estimate, counts, expected, objective: logLikelihood - estimate.penalty };
  };
  const step = (from: Point): Point => visit(from.expected, from.parameters);

  let point = visit(expect(toChain(start)).counts, start);
  const trace = [point.objective];
  let longestStride = STRIDE_FACTOR;
  let converged = false;
  while (!converged && trace.length < stopping.maxIterations) {
    const origin = point;
    const next = step(origin);
    // In exact arithmetic no step falls. One that does is a failure, and must not pass for convergence.
    if (!(next.objective >= origin.objective - ROUNDING * (1 + Math.abs(origin.objective)))) break;
    point = next;
    trace.push(point.objective);
    const jump =
      stopping.accelerate && trace.length < stopping.maxIterations
        ? extrapolate(origin.counts, point.counts, point.expected, longestStride)
        : null;
    if (jump) {
      // A plain step after the jump steadies it, and makes the counts add up to the record's again.
      const landed = step(visit(jump.counts, point.parameters));
      if (landed.objective > point.objective) {
        point = landed;
        trace.push(point.objective);
        if (jump.stride === longestStride) longestStride *= STRIDE_FACTOR;
      } else longestStride = Math.max(STRIDE_FACTOR, jump.stride / STRIDE_FACTOR);
    }
    converged = stopping.leastGain > 0 && point.objective - origin.objective < stopping.leastGain;
  }
  return { parameters: point.parameters, posterior: point.posterior, objective: point.objective, trace, converged };
}

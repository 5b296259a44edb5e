import { type Curves, splitRows, tieColumns, tieMatrix } from "./curves.js";
import { MissingInformation } from "./missing-information.js";
import { MISSING, type Patterns } from "./patterns.js";
import { Posterior } from "./posterior.js";

/** The log-likelihood at some parameters, with its derivatives. */
export interface Likelihood {
  readonly value: number;
  readonly gradient: Float64Array;
  /** The information there would be if the trait were seen: the curvature that EM uses. */
  readonly complete: Float64Array;
  /** The observed information is `complete` less this (Louis 1982). */
  readonly lost: Float64Array | null;
}

/** One E-step. Without `withLost` a complete pattern costs O(q + Q), for Q nodes. */
export function likelihoodAt(curves: Curves, patterns: Patterns, withLost: boolean): Likelihood {
  const { itemCount: q, answers, counts } = patterns;
  const { nodes, yes, no } = curves;
  const posterior = new Posterior(curves);
  const lost = withLost ? new MissingInformation(curves, patterns, posterior) : null;
  // The respondents expected at each node: all of them, and for each item those who skipped it.
  const [everyone, skipping] = [new Float64Array(nodes.length), new Float64Array(q * nodes.length)];
  const gradient = new Float64Array(2 * q);
  let value = 0;
  for (let p = 0; p < counts.length; p++) {
    const count = counts[p];
    value += count * posterior.observe(patterns, p);
    posterior.addTo(everyone, 0, count);
    for (let i = 0; i < q; i++) {
      const answer = answers[p * q + i];
      if (answer === MISSING) posterior.addTo(skipping, i * nodes.length, count);
      else {
        gradient[i] += answer * count;
        gradient[q + i] += answer * count * posterior.mean;
      }
    }
    lost?.add(p);
  }

  const skipped = splitRows(skipping, nodes.length);
  const complete = new Float64Array(4 * q * q);
  for (let i = 0; i < q; i++) {
    const [intercept, slope] = [i * 2 * q + i, (q + i) * 2 * q + q + i];
    for (let k = 0; k < nodes.length; k++) {
      const expected = (everyone[k] - skipped[i][k]) * yes[i][k];
      const spread = expected * no[i][k];
      gradient[i] -= expected;
      gradient[q + i] -= expected * nodes[k];
      complete[intercept] += spread;
      complete[intercept + q] += spread * nodes[k];
      complete[slope] += spread * nodes[k] * nodes[k];
    }
    complete[slope - q] = complete[intercept + q];
  }
  return {
    value,
    gradient: tieColumns(gradient, curves),
    complete: tieMatrix(complete, curves),
    lost: lost && tieMatrix(lost.total(everyone, skipped), curves),
  };
}

import type { Coefficient, Test, Warning, WorkOptions } from "@x/core";
import type { Sample } from "../../sample/sample.js";
import { reportedOrder } from "../components.js";
import { toPoints } from "../em/points.js";
import type { Fit, Problem } from "../em/state.js";
import { type Prepared, toWorkingScale } from "../frame.js";
import type { Request } from "../input.js";
import { bootstrapCoefficients } from "./bootstrap.js";
import { informationCost, informationVariances, type WeightedRows } from "./information.js";
import { testOneMore } from "./ratio-test.js";
import { listTerms, waldInterval } from "./terms.js";

/** The chosen fit, with all that inference on it needs. */
export interface Chosen {
  readonly problem: Problem;
  readonly fit: Fit;
  readonly prepared: Prepared;
  readonly sample: Sample;
  readonly labels?: Int32Array;
}

const DEFAULT_RESAMPLES = 499;

/** About a second of work: past it, standard errors must be asked for. */
const UNASKED_COST = 1e9;

/** Standard errors and intervals for the parameters, by the method asked for. */
export function estimateCoefficients(
  chosen: Chosen,
  { interval, confidence, resamples = DEFAULT_RESAMPLES, seed }: Request,
  work: WorkOptions,
): { coefficients?: Coefficient[]; warnings: Warning[] } {
  const { problem, fit, prepared, sample } = chosen;
  const { frame } = prepared;
  if (interval === "none") return { warnings: [] };
  if (interval === undefined && informationCost(problem, fit) > UNASKED_COST) {
    const message =
      "Standard errors are left out, as they would take a while. For them, set `interval` to information.";
    return { warnings: [{ code: "too-large", message }] };
  }
  const terms = listTerms(problem, frame, reportedOrder(fit.parameters, frame), sample.names);
  const weighted = weightedRows(chosen);
  if (interval === "bootstrap") {
    return bootstrapCoefficients(problem, fit, terms, frame, weighted, { ...work, resamples, seed, confidence });
  }
  const variances = informationVariances(problem, fit, terms, weighted);
  const coefficients = terms.map((term, j) => waldInterval(term, fit.parameters, variances[j], frame, confidence));
  const message =
    "Some standard errors could not be computed: the data do not tell all components apart, or one lies extremely far out. Fit fewer `components`, or set `interval` to bootstrap.";
  const isLacking = coefficients.some(({ term, standardError }) => standardError === null && term !== "weight@noise");
  return { coefficients, warnings: isLacking ? [{ code: "undefined-result", message }] : [] };
}

/** The test of one more component, if `resamples` asks for it. */
export function testComponentCount(
  chosen: Chosen,
  { resamples, seed }: Request,
  work: WorkOptions,
): { tests?: { likelihoodRatio: Test | null }; warnings: Warning[] } {
  if (resamples === undefined) return { warnings: [] };
  const { problem, fit, prepared, sample } = chosen;
  if (hasSamplingWeights(sample)) {
    const message = "There is no test of one more component under unequal `weights`, which the model cannot simulate.";
    return { tests: { likelihoodRatio: null }, warnings: [{ code: "undefined-result", message }] };
  }
  const ends = prepared.ranges.map((range) => Float64Array.from(range));
  const box = toWorkingScale(ends, prepared.frame).map((range) => Array.from(range));
  const { test, warnings } = testOneMore(problem, fit.parameters, box, { ...work, resamples, seed });
  return { tests: { likelihoodRatio: test }, warnings };
}

function hasSamplingWeights({ weights, counts }: Sample): boolean {
  return weights?.some((weight, i) => weight !== (counts?.[i] ?? 1)) ?? false;
}

/** Under sampling weights equal rows cannot be merged, since a variance needs the sum of the squared weights. */
function weightedRows({ sample, prepared, labels }: Chosen): WeightedRows | undefined {
  if (!hasSamplingWeights(sample)) return undefined;
  const points = toPoints(toWorkingScale(sample.columns, prepared.frame), sample.weights, labels);
  return { points, counts: sample.counts };
}

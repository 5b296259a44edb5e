// Where each family's climb starts, and what it does at the edge of its range.
import { minimizeNewton, sum, XstatError } from "@x/core";
import { cmmFamily } from "../families/cmm.js";
import type { Family } from "../families/family.js";
import { multiplicativeFamily } from "../families/multiplicative.js";
import { overdispersedFamily } from "../families/overdispersed.js";
import { poissonFamily } from "../families/poisson.js";
import type { CmmFamily } from "../shapes.js";
import type { Layout } from "./layout.js";
import { evaluate, FIRST_TOLERANCE, type Fit, maximise } from "./maximise.js";
import { Regression } from "./regression.js";

/** Fits a model to any layout of the data, or of a resample. */
export interface Fitter {
  /** The multinomial, or the Poisson. */
  fitNull(layout: Layout): Fit;
  fit(layout: Layout, nullFit: Fit): Fit;
}

/** ρ from which the two mixtures are started, since their likelihoods are not concave. */
const STARTS = [0.04, 0.2, 0.6];

/** The null fit as a point of a larger regression, whose further predictors have this value. */
export function embed(regression: Regression, nullFit: Fit, dependence: number): Float64Array {
  const point = regression.constantPoint(0, dependence);
  point.set(nullFit.point);
  return point;
}

/** A null fit at infinity has no information to steer by, so the climb then starts afresh from `odds`. */
function startOf(regression: Regression, nullFit: Fit, dependence: number, odds: number = 0): Float64Array {
  return nullFit.flat.length > 0 ? regression.constantPoint(odds, dependence) : embed(regression, nullFit, dependence);
}

export function multinomialFitter(name: CmmFamily, k: number, fixed?: number): Fitter {
  const fromZero = (layout: Layout, dispersion: number): Fit => {
    const regression = new Regression(cmmFamily(k, dispersion), layout);
    const fit = maximise(regression, regression.constantPoint(0, 0));
    if (fit.logLikelihood > -Infinity) return fit;
    const needed = dispersion > 0 ? "as even as it can be" : "unanimous";
    const reason = `A \`dispersion\` of ${dispersion} needs every cluster to be ${needed}, and some are not. Give a finite one.`;
    throw new XstatError("invalid-option", reason);
  };
  const fit = (layout: Layout, nullFit: Fit): Fit => {
    if (name === "multinomial" || (name === "cmm" && fixed === 1)) return nullFit;
    if (name === "cmm" && fixed !== undefined) return fromZero(layout, fixed);
    if (name === "cmm" || name === "multiplicative") {
      const regression = new Regression(name === "cmm" ? cmmFamily(k) : multiplicativeFamily(k), layout);
      return maximise(regression, startOf(regression, nullFit, regression.family.independence));
    }
    const regression = new Regression(overdispersedFamily(name, k), layout);
    const options = { maxStep: 2 * Math.sqrt(layout.patterns.length) };
    return STARTS.map((rho) =>
      maximise(regression, startOf(regression, nullFit, Math.log(rho / (1 - rho))), options),
    ).reduce((best, next) => (next.logLikelihood > best.logLikelihood + (best.converged ? 1e-7 : -1e-7) ? next : best));
  };
  return { fitNull: (layout) => fromZero(layout, 1), fit };
}

function describeCounts({ patterns }: Layout): { n: number; mean: number; largest: number } {
  let [n, total, largest] = [0, 0, 0];
  for (const { counts, weights } of patterns) {
    n += sum(weights);
    for (let i = 0; i < counts.length; i++) {
      total += weights[i] * counts[i];
      largest = Math.max(largest, counts[i]);
    }
  }
  return { n, mean: Math.max(total, 0.5) / n, largest };
}

export function poissonFitter(fixed?: number): Fitter {
  const atFixed = (layout: Layout, dispersion: number): Fit => {
    const { mean, largest } = describeCounts(layout);
    const regression = new Regression(poissonFamily(largest, dispersion), layout);
    // Right for the Poisson and for the geometric law, and near enough between and beyond.
    const logRate = Math.log(mean) + (dispersion - 1) * Math.log1p(mean);
    const fit = maximise(regression, regression.constantPoint(logRate, 0));
    if (fit.logLikelihood > -Infinity) return fit;
    const reason = "The law is too wide to sum at this `dispersion`. Raise it, or give `model` an intercept.";
    throw new XstatError("too-large", reason);
  };
  return {
    fitNull: (layout) => atFixed(layout, 1),
    fit: (layout, nullFit) => (fixed === undefined ? fitFreePoisson(layout, nullFit) : atFixed(layout, fixed)),
  };
}

function fitFreePoisson(layout: Layout, nullFit: Fit): Fit {
  const { n, mean, largest } = describeCounts(layout);
  const family = poissonFamily(largest);
  const regression = new Regression(family, layout);
  const start = startOf(regression, nullFit, 1, Math.log(mean));
  const dispersions = (point: Float64Array): number[] =>
    layout.patterns.map((_, g) => regression.predictors(point, g)[1]);
  const trial = maximise(regression, start, { maxIterations: 15 });
  if (trial.converged) return trial;
  let { point, iterations } = trial;
  const finish = (): Fit => {
    const fit = maximise(regression, point);
    return { ...fit, iterations: iterations + fit.iterations };
  };
  if (dispersions(point).every((nu) => nu > 0.02)) {
    const fit = finish();
    if (fit.converged) return fit;
  }

  // Halved steps jam against ν = 0. A barrier that fades finds the maximum, on that bound or off it.
  const barred = (weight: number): Regression =>
    new Regression(withBarrier(family, (weight * n) / layout.patterns.length), layout);
  point = start;
  for (const weight of [1e-2, 1e-4, 1e-6]) {
    const stage = minimizeNewton(barred(weight).objective(), point, { tolerance: FIRST_TOLERANCE });
    point = stage.point;
    iterations += stage.iterations;
  }
  const before = dispersions(point);
  const last = maximise(barred(1e-9), point);
  const isAtBound = dispersions(last.point).map((nu, g) => nu < before[g] / 10);
  if (!isAtBound.includes(true)) return finish();
  const logLikelihood = -evaluate(regression.objective(), last.point).value;
  return { ...last, regression, logLikelihood, isAtBound, iterations: iterations + last.iterations };
}

/** Adds `weight` × log(ν / (1 + ν)), which is bounded above, so that it drives no ν to infinity. */
function withBarrier(family: Family, weight: number): Family {
  return {
    ...family,
    likelihood(clusters) {
      const inner = family.likelihood(clusters);
      return (predictors, score, information) => {
        const nu = predictors[1];
        if (!(nu > 0)) return -Infinity;
        const value = inner(predictors, score, information);
        score[1] += weight / (nu * (1 + nu));
        information[3] += (weight * (1 + 2 * nu)) / (nu * (1 + nu)) ** 2;
        return value - weight * Math.log1p(1 / nu);
      };
    },
  };
}

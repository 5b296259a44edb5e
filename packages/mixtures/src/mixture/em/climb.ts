import { dot } from "@x/core";
import { BRIEF, FAIR, THOROUGH } from "./covariances.js";
import { expect } from "./expectation.js";
import { maximise } from "./maximisation.js";
import { Moments } from "./moments.js";
import { copyOf, withPool, zeros } from "./pool.js";
import { logPrior } from "./prior.js";
import { type Failure, type Fit, type Parameters, type Problem, survives } from "./state.js";

/** Where a run begins: statistics alone, or an earlier fit of the same model. */
export type Start = Pick<Fit, "statistics"> & Partial<Fit>;

/** The E-step at some parameters, as a fit. */
export function evaluate(problem: Problem, parameters: Parameters, iterations: number = 0): Fit {
  const { logLikelihood, doubt, statistics } = expect(problem, parameters);
  const objective = logLikelihood + (problem.hasPrior ? logPrior(problem, parameters) : 0);
  return { parameters, statistics, logLikelihood, doubt, objective, iterations, converged: false };
}

/** At least one step of plain EM, with a few rounds of each inner iteration: enough to tell good starts from bad. */
export function stepEm(problem: Problem, start: Start, steps: number): Fit | Failure {
  return withPool(() => {
    for (let from = start, step = 1; ; step++) {
      const parameters = maximise(problem, from.statistics, BRIEF, from.parameters);
      if (!survives(parameters)) return parameters;
      const fit = evaluate(problem, parameters, (from.iterations ?? 0) + 1);
      if (step >= steps) return fit;
      from = fit;
    }
  }, keep);
}

/** A fit in arrays of its own, which share one buffer. */
function keep(fit: Fit | Failure): Fit | Failure {
  if (!survives(fit)) return fit;
  const { parameters, statistics, logLikelihood, doubt, objective, iterations, converged } = fit;
  const { weights, means, covariances, whiteners, logDeterminants, axes } = parameters;
  const buffer = new ArrayBuffer(8 * (3 * weights.length + 2 * means.length + 4 * covariances.length));
  let used = 0;
  const own = (values: Float64Array): Float64Array => {
    const copy = new Float64Array(buffer, 8 * used, values.length);
    copy.set(values);
    used += values.length;
    return copy;
  };
  return {
    parameters: {
      weights: own(weights),
      means: own(means),
      covariances: own(covariances),
      whiteners: own(whiteners),
      logDeterminants: own(logDeterminants),
      axes: axes && own(axes),
    },
    statistics: { sizes: own(statistics.sizes), means: own(statistics.means), scatters: own(statistics.scatters) },
    logLikelihood,
    doubt,
    objective,
    iterations,
    converged,
  };
}

/** A point in moment coordinates, with the fit that it gives. */
interface Position {
  readonly point: Float64Array;
  readonly fit: Fit;
  /** The M-step from the fit's statistics. */
  readonly next: Parameters;
  /** Where EM would go from here, less `point`. */
  readonly emStep: Float64Array;
  /** The change of the natural parameters over that step: the objective's gradient, to first order in the step. */
  readonly gradient: Float64Array;
}

/** A past step, with the fall over it of the gradient and of the EM step. */
interface Secant {
  readonly step: Float64Array;
  readonly gradientFall: Float64Array;
  readonly emStepFall: Float64Array;
  readonly curvature: number;
}

const MEMORY = 30;

/**
 * Climbs until the gain still to come is under `tolerance`, by limited-memory BFGS with the EM step as preconditioner
 * (after Jamshidian and Jennrich 1997). A step that does not raise the objective gives way to plain EM. Where
 * components overlap EM's own steps are tiny far from the top, so their size says nothing about arrival.
 */
export function climb(problem: Problem, start: Start, tolerance: number, maxIterations: number = 3000): Fit | Failure {
  return withPool(() => ascend(problem, start, tolerance, maxIterations), keep);
}

function ascend(problem: Problem, start: Start, tolerance: number, maxIterations: number): Fit | Failure {
  const moments = new Moments(problem, start.statistics.means);
  const effort = tolerance < 1e-4 ? THOROUGH : FAIR;
  let iterations = 0;
  const visit = (point: Float64Array, parameters: Parameters | Failure): Position | Failure => {
    if (!survives(parameters)) return parameters;
    const fit = evaluate(problem, parameters, (start.iterations ?? 0) + ++iterations);
    const next = maximise(problem, fit.statistics, effort, parameters);
    if (!survives(next)) return next;
    const emStep = addTo(moments.pack(fit.statistics), point, -1);
    return { point, fit, next, emStep, gradient: addTo(moments.natural(next), moments.natural(parameters), -1) };
  };

  let here = visit(moments.pack(start.statistics), maximise(problem, start.statistics, effort, start.parameters));
  let secants: Secant[] = [];
  for (let calm = 0; survives(here); ) {
    const from: Position = here;
    const direction = quasiNewtonDirection(from, secants);
    const slope = dot(direction, from.gradient);
    // The quadratic model knows only the directions seen so far, hence the margin and the wait.
    calm = Math.abs(slope) < tolerance / 30 ? calm + 1 : 0;
    if (calm >= 3 || dot(from.emStep, from.gradient) < tolerance * 1e-8) return { ...from.fit, converged: true };
    if (iterations >= maxIterations) return from.fit;
    const along = (length: number): Position | Failure => {
      const point = addTo(copyOf(from.point), direction, length);
      const isEmStep = secants.length === 0 && length === 1;
      return visit(point, isEmStep ? from.next : maximise(problem, moments.unpack(point), effort, from.next));
    };
    const found = slope > 0 ? searchLine(from, direction, slope, along) : undefined;
    if (!found) secants = [];
    here = found ?? visit(moments.pack(from.fit.statistics), from.next);
    if (survives(here)) remember(secants, from, here);
  }
  return here;
}

/** The two-loop recursion. The preconditioner is known only through the EM step that goes with each gradient. */
function quasiNewtonDirection({ gradient, emStep }: Position, secants: readonly Secant[]): Float64Array {
  const rest = copyOf(gradient);
  const direction = copyOf(emStep);
  const parts = zeros(MEMORY);
  for (let i = secants.length - 1; i >= 0; i--) {
    const { step, gradientFall, emStepFall, curvature } = secants[i];
    const part = dot(step, rest) / curvature;
    for (let j = 0; j < rest.length; j++) {
      rest[j] -= part * gradientFall[j];
      direction[j] -= part * emStepFall[j];
    }
    parts[i] = part;
  }
  for (let i = 0; i < secants.length; i++) {
    addTo(direction, secants[i].step, parts[i] - dot(secants[i].gradientFall, direction) / secants[i].curvature);
  }
  return direction;
}

/** Shortens a step that fails, and lengthens one after which the climb is as steep as before. */
function searchLine(
  from: Position,
  direction: Float64Array,
  slope: number,
  along: (length: number) => Position | Failure,
): Position | undefined {
  const rounding = 1e-14 * (Math.abs(from.fit.objective) + from.fit.statistics.sizes[0]);
  let best: Position | undefined;
  for (let tries = 0, length = 1; tries < 7; tries++) {
    const trial = along(length);
    if (survives(trial) && trial.fit.objective >= (best ?? from).fit.objective - rounding) {
      best = trial;
      if (length < 1 || dot(direction, trial.gradient) < 0.9 * slope) break;
      length *= 4;
    } else if (best) break;
    else length /= 3;
  }
  return best;
}

function remember(secants: Secant[], from: Position, to: Position): void {
  const step = addTo(copyOf(to.point), from.point, -1);
  const gradientFall = addTo(copyOf(from.gradient), to.gradient, -1);
  const curvature = dot(step, gradientFall);
  if (!(curvature > 0)) return;
  secants.push({ step, gradientFall, emStepFall: addTo(copyOf(from.emStep), to.emStep, -1), curvature });
  if (secants.length > MEMORY) secants.shift();
}

function addTo(target: Float64Array, other: Float64Array, factor: number): Float64Array {
  for (let i = 0; i < target.length; i++) target[i] += factor * other[i];
  return target;
}

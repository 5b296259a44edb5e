// Pseudo maximum likelihood: the root of X′W(y − f) = 0, with f = logistic(Xβ), for outcomes or rates y.
import { cholesky, choleskySolve, gather, largestMagnitude, quoteList, XstatError } from "@x/core";
import { cressieReadTerm } from "@x/divergence";
import { TermMatrix } from "./matrix.js";
import type { LogitModel } from "./model.js";
import { type Patterns, pickTerm } from "./patterns.js";

/** Where Newton's method ended. */
export interface Solution {
  /** `singular`: the rows with weight do not determine every coefficient. */
  readonly status: "converged" | "separated" | "singular" | "stopped";
  /** The working coefficients, or if the data are separated a direction in which they diverge. */
  readonly coefficients: Float64Array;
  readonly predictors: Float64Array;
  /** exp(predictor), kept finite. */
  readonly odds: Float64Array;
  readonly iterations: number;
}

/** Working coefficients with their predictors, and perhaps their odds. */
export type Start = Pick<Solution, "coefficients" | "predictors"> & Partial<Pick<Solution, "odds">>;

/** A fit, with its curvature. */
export interface LogitFit extends Omit<Solution, "status"> {
  readonly model: LogitModel;
  readonly converged: boolean;
  /** w(y − f) and w f(1 − f) for each row. */
  readonly residuals: Float64Array;
  readonly curvatures: Float64Array;
  /** The lower Cholesky factor of X′ diag(curvatures) X. */
  readonly factor: Float64Array;
}

/** Room for a fit's lists over the rows. Fresh memory costs as much as a refit's arithmetic, so refits share one. */
type Workspace = Pick<LogitFit, "predictors" | "odds" | "residuals" | "curvatures">;

/** A workspace for so many rows. */
export function workspaceOf(rows: number): Workspace {
  const [predictors, odds, residuals, curvatures] = [0, 0, 0, 0].map(() => new Float64Array(rows));
  return { predictors, odds, residuals, curvatures };
}

const MOST_ITERATIONS = 100;
const TOLERANCE = 1e-10;
/** The information is reused until some predictor has moved this far: less far where it costs no more than a step. */
const STALE = { dear: 0.3, cheap: 0.01 };
/** With more rows than this, a fit to every 16th gives the start. */
const MANY_ROWS = 50_000;
/** Beyond this predictor a fitted probability is 0 or 1 to ten digits. */
const CERTAIN = 23;

/** Fits a model with positive weights, and refuses data that are separated. */
export function fitLogit(model: LogitModel, y: Float64Array, weights: Float64Array): LogitFit {
  const workspace = workspaceOf(y.length);
  const { status, ...solution } = solveLogit(model, y, weights, roughStart(model, y, weights), workspace);
  if (status === "separated") refuseSeparation(model, solution.coefficients);
  const { residuals, curvatures } = workspace;
  linearise(solution.odds, y, weights, residuals, curvatures);
  const factor = cholesky(model.information(curvatures));
  if (factor) return { ...solution, model, converged: status === "converged", residuals, curvatures, factor };
  throw new XstatError(
    "degenerate-data",
    "The model's columns are too nearly collinear to fit. Centre the numeric columns, or leave a term out of the model.",
  );
}

function roughStart(matrix: TermMatrix, y: Float64Array, weights: Float64Array): Start | undefined {
  if (y.length <= MANY_ROWS || isCategorical(matrix)) return undefined;
  const rows = new Uint32Array(y.length >> 4).map((_, i) => 16 * i);
  const { status, coefficients } = solveLogit(matrix.pick(rows), gather(y, rows), gather(weights, rows));
  return status === "converged" ? { coefficients, predictors: matrix.predict(coefficients) } : undefined;
}

function isCategorical(matrix: TermMatrix): matrix is TermMatrix & { readonly patterns: Patterns } {
  return matrix.patterns?.held.length === matrix.terms.length;
}

/** Solves for the coefficients. Weights may be 0 or negative. The solution's lists lie in the workspace. */
export function solveLogit(
  model: TermMatrix,
  y: Float64Array,
  weights: Float64Array,
  start?: Start,
  workspace: Workspace = workspaceOf(y.length),
): Solution {
  if (!isCategorical(model)) return solveByNewton(model, y, weights, start, workspace);
  // Each pattern becomes two rows, of its non-events and of its events.
  const { codes, count, terms } = model.patterns;
  const pooled = new Float64Array(2 * count);
  for (let i = 0; i < y.length; i++) {
    pooled[codes[i]] += weights[i] * (1 - y[i]);
    pooled[count + codes[i]] += weights[i] * y[i];
  }
  const twice = new Uint32Array(2 * count).map((_, row) => row % count);
  const doubled = terms.map((term) => pickTerm(term, twice));
  const small = new TermMatrix(doubled, model.count, undefined, model.free);
  const from = start && { coefficients: start.coefficients, predictors: small.predict(start.coefficients) };
  const solution = solveByNewton(
    small,
    new Float64Array(2 * count).fill(1, count),
    pooled,
    from,
    workspaceOf(2 * count),
  );
  return {
    ...solution,
    predictors: gather(solution.predictors, codes, workspace.predictors),
    odds: gather(solution.odds, codes, workspace.odds),
  };
}

/** With step halving, until no predictor moves by 1e-10. */
function solveByNewton(
  model: TermMatrix,
  y: Float64Array,
  weights: Float64Array,
  start: Start | undefined,
  { predictors, odds, residuals, curvatures }: Workspace,
): Solution {
  const coefficients = start?.coefficients.slice() ?? new Float64Array(model.free.length);
  if (start) predictors.set(start.predictors);
  else predictors.fill(0);
  if (start?.odds) odds.set(start.odds);
  else writeOdds(predictors, odds);
  let factor: Float64Array | null = null;
  let [staleness, lastMove, iterations] = [Infinity, Infinity, 0];
  while (iterations < MOST_ITERATIONS) {
    linearise(odds, y, weights, residuals, curvatures);
    if (staleness > (model.isLight ? STALE.cheap : STALE.dear)) {
      factor = cholesky(model.information(curvatures), iterations === 0 ? 1e-12 : 1e-14);
      staleness = 0;
    }
    if (!factor) break;
    const step = choleskySolve(factor, model.products(residuals));
    const moves = model.predict(step, residuals);
    const largest = largestMagnitude(moves);
    if (largest > 0.1 && separates(moves, largest, y, weights))
      return { status: "separated", coefficients: step, predictors, odds, iterations };
    // The curvature changes by no more than e^move, so a move of 1 or less cannot overshoot.
    const length = largest > 1 ? stepLength(predictors, moves, largest, y, weights) : 1;
    for (let j = 0; j < step.length; j++) coefficients[j] += length * step[j];
    advance(predictors, odds, length, moves);
    staleness += largest > lastMove / 20 ? Infinity : length * largest;
    iterations++;
    // Near the root each move is a steady fraction of the last, which tells the size of the next.
    const nextMove = iterations > 1 && largest < 1e-7 ? largest * Math.min(1, (10 * largest) / lastMove) : largest;
    lastMove = largest;
    const isStill = nextMove <= TOLERANCE || (largest < 1e-6 && largest <= 1e-13 * largestMagnitude(predictors));
    if (isStill) return { status: "converged", coefficients, predictors, odds, iterations };
  }
  const isCertain = iterations > 0 && largestMagnitude(predictors) > CERTAIN;
  return {
    status: isCertain ? "separated" : factor ? "stopped" : "singular",
    coefficients,
    predictors,
    odds,
    iterations,
  };
}

function linearise(
  odds: Float64Array,
  y: Float64Array,
  weights: Float64Array,
  residuals: Float64Array,
  curvatures: Float64Array,
): void {
  for (let i = 0; i < y.length; i++) {
    // Both f and 1 − f are formed without subtraction, so a residual keeps its digits as a fit diverges.
    const q = 1 / (1 + odds[i]);
    const f = odds[i] * q;
    residuals[i] = weights[i] * (y[i] * q - (1 - y[i]) * f);
    curvatures[i] = weights[i] * f * q;
  }
}

function writeOdds(predictors: Float64Array, odds: Float64Array): void {
  for (let i = 0; i < odds.length; i++) odds[i] = Math.exp(Math.min(predictors[i], 700));
}

/** Moves the predictors. For a small move the series of exp is exact in doubles, and several times faster. */
function advance(predictors: Float64Array, odds: Float64Array, length: number, moves: Float64Array): void {
  for (let i = 0; i < odds.length; i++) {
    const m = length * moves[i];
    predictors[i] += m;
    if (Math.abs(m) > 0.02 || Math.abs(predictors[i]) > 600) odds[i] = Math.exp(Math.min(predictors[i], 700));
    else odds[i] *= 1 + m * (1 + m * (1 / 2 + m * (1 / 6 + m * (1 / 24 + m * (1 / 120 + m * (1 / 720))))));
  }
}

/** Whether a move takes every row towards its outcome or leaves it be, which proves that no finite fit exists. */
function separates(moves: Float64Array, largest: number, y: Float64Array, weights: Float64Array): boolean {
  const slack = 1e-9 * largest;
  for (let i = 0; i < y.length; i++) {
    if (weights[i] !== 0 && ((moves[i] > slack && y[i] < 1) || (moves[i] < -slack && y[i] > 0))) return false;
  }
  return true;
}

/** Halves a step until the log likelihood rises, or the step is short enough to be safe. */
function stepLength(
  predictors: Float64Array,
  moves: Float64Array,
  largest: number,
  y: Float64Array,
  weights: Float64Array,
): number {
  const lossAt = (length: number): number => {
    let loss = 0;
    for (let i = 0; i < y.length; i++) {
      const predictor = predictors[i] + length * moves[i];
      const size = Math.abs(predictor);
      loss += weights[i] * (Math.log(1 + Math.exp(-size)) + 0.5 * size + (0.5 - y[i]) * predictor);
    }
    return loss;
  };
  const before = lossAt(0);
  let length = 1;
  while (length * largest > 1 && !(lossAt(length) <= before + 1e-13 * Math.abs(before))) length /= 2;
  return length;
}

function refuseSeparation(model: LogitModel, direction: Float64Array): never {
  const { names, terms } = model.design;
  const sizes = model.report(direction).map(Math.abs);
  for (const { first, count, columns, values } of terms) {
    let [least, most] = columns ? [0, values ? 0 : 1] : values ? [Infinity, -Infinity] : [0, 0];
    for (const value of values ?? []) [least, most] = [Math.min(least, value), Math.max(most, value)];
    for (let j = first; j < first + count; j++) sizes[j] *= most - least;
  }
  const threshold = 1e-3 * largestMagnitude(sizes);
  const diverging = names
    .map((_, j) => j)
    .filter((j) => sizes[j] >= threshold)
    .sort((a, b) => sizes[b] - sizes[a]);
  const reason = `The data show separation: the model predicts some outcomes perfectly, so no finite fit exists. The coefficients that diverge, fastest first: ${quoteList(diverging.map((j) => names[j]))}. Merge the levels that have only events or none, or leave the term out.`;
  throw new XstatError("degenerate-data", reason);
}

/** Each cell's part of X² and of G², (2.8) and (2.9) of Roberts, Rao and Kumar (1987), for rates against predictors. */
export function binomialTerms(
  rates: Float64Array,
  predictors: Float64Array,
  weights: Float64Array,
  n: number,
): { pearson: Float64Array; likelihoodRatio: Float64Array } {
  const [pearson, likelihoodRatio] = [new Float64Array(rates.length), new Float64Array(rates.length)];
  for (let i = 0; i < rates.length; i++) {
    const odds = Math.exp(Math.max(-600, Math.min(600, predictors[i])));
    const q = 1 / (1 + odds);
    const f = odds * q;
    const gap = rates[i] * q - (1 - rates[i]) * f;
    pearson[i] = (n * weights[i] * gap * gap) / (f * q);
    likelihoodRatio[i] =
      2 * n * weights[i] * (cressieReadTerm(rates[i], f, 0, gap) + cressieReadTerm(1 - rates[i], q, 0, -gap));
  }
  return { pearson, likelihoodRatio };
}

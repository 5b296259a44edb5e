import { choleskySolve, dot, multiply, quote, XstatError } from "@x/core";
import { contrastRoot, rootEigenvalues, waldStatistic } from "../rao-scott/design-effects.js";
import { orthonormalise, unitVector } from "../rao-scott/projection.js";
import type { LogitFit } from "./fit.js";
import type { LogitModel } from "./model.js";

/** A fit with its formula, and the root of the covariance of its working coefficients. */
export interface SurveyFit extends LogitFit {
  readonly formula: string;
  readonly root: Float64Array;
}

/** What a larger model adds to a smaller. */
interface Addition {
  /** Combinations of the larger model's working coefficients, 0 under the smaller, with model-based covariance I. */
  readonly contrasts: Float64Array[];
  /** The root of their design-based covariance. */
  readonly root: Float64Array;
  readonly wald: number | null;
  readonly eigenvalues: Float64Array;
}

function unitVectors(count: number): Float64Array[] {
  return Array.from({ length: count }, (_, j) => unitVector(count, j));
}

/** The columns of a model's working matrix. */
export function columnsOf(model: LogitModel): Float64Array[] {
  return unitVectors(model.free.length).map((unit) => model.predict(unit));
}

/** The contrasts of an `Addition`, or `null` unless the larger model holds the smaller's columns and more. */
function nestedContrasts(smaller: LogitModel, { model, curvatures, factor }: LogitFit): Float64Array[] | null {
  const count = model.free.length;
  if (count <= smaller.free.length) return null;
  const [column, weighted] = [new Float64Array(curvatures.length), new Float64Array(curvatures.length)];
  // With information LL′, the coordinates L′β have model-based covariance I.
  const held: Float64Array[] = [];
  for (const unit of unitVectors(smaller.free.length)) {
    smaller.predict(unit, column);
    for (let i = 0; i < column.length; i++) weighted[i] = curvatures[i] * column[i];
    const coefficients = choleskySolve(factor, model.products(weighted));
    const misses = model.predict(coefficients, weighted);
    for (let i = 0; i < column.length; i++) misses[i] -= column[i];
    if (dot(misses, misses) > 1e-12 * dot(column, column)) return null;
    held.push(multiply(coefficients, factor, count));
  }
  return orthonormalise(unitVectors(count), orthonormalise(held))
    .slice(0, count - held.length)
    .map((direction) => multiply(factor, direction, count));
}

/** The Wald statistic (2.22) and the design effects (2.18) of Roberts, Rao and Kumar (1987). The weights sum to n/scale. */
export function additionOf(smaller: SurveyFit, larger: SurveyFit, scale: number): Addition {
  const contrasts = nestedContrasts(smaller.model, larger);
  if (!contrasts) {
    const reason = `The models are not nested: ${quote(larger.formula)} must hold all that ${quote(smaller.formula)} does, and more. Put the larger model in \`against\`.`;
    throw new XstatError("invalid-option", reason);
  }
  const root = contrastRoot(larger.root, contrasts);
  const estimates = Float64Array.from(contrasts, (contrast) => dot(contrast, larger.coefficients));
  const { length } = contrasts;
  return {
    contrasts,
    root,
    wald: waldStatistic(estimates, root),
    eigenvalues: rootEigenvalues(root, length, length, scale),
  };
}

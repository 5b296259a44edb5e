import {
  type CurvedObjective,
  cholesky,
  choleskySolve,
  diagonalOf,
  dot,
  minimizeNewton,
  multiply,
  type NewtonMinimum,
  type NewtonOptions,
  symmetricEigen,
} from "@x/core";
import type { Regression } from "./regression.js";

/** A maximum of the likelihood, or a point so far towards one at infinity that it has the limit's law. */
export interface Fit {
  readonly regression: Regression;
  readonly point: Float64Array;
  readonly logLikelihood: number;
  /** Its lower triangle. */
  readonly information: Float64Array;
  /** Orthonormal directions in which the likelihood has become level. None, if the maximum is finite. */
  readonly flat: readonly Float64Array[];
  /** For each pattern, whether ν is held at 0, its least value in the Poisson form. */
  readonly isAtBound?: readonly boolean[];
  readonly converged: boolean;
  readonly iterations: number;
}

/** Newton's method first stops here, where rounding has not yet swamped the information in a diverging direction. */
export const FIRST_TOLERANCE = 1e-9;
const TOLERANCE = 1e-12;
/** Information below each of these in turn is suspected of being on its way to 0. */
const SUSPECT = [1e-5, 1e-7, 1e-9];

const largestOf = (hessian: Float64Array): number => diagonalOf(hessian).reduce((a, b) => Math.max(a, b), 0);

function shifted(hessian: Float64Array, size: number, shift: number): Float64Array {
  const copy = hessian.slice();
  for (let i = 0; i < size; i++) copy[i * size + i] += shift;
  return copy;
}

/** g′H⁻¹g, with a ridge as small as rounding. It is infinite unless H is positive definite. */
export function decrementOf({ gradient, hessian }: Pick<NewtonMinimum, "gradient" | "hessian">): number {
  const factor = cholesky(shifted(hessian, gradient.length, 1e-15 * largestOf(hessian)));
  return factor ? dot(gradient, choleskySolve(factor, gradient)) : Infinity;
}

export function evaluate(
  objective: CurvedObjective,
  point: Float64Array,
): Pick<NewtonMinimum, "value" | "gradient" | "hessian"> {
  const [gradient, hessian] = [new Float64Array(point.length), new Float64Array(point.length ** 2)];
  return { value: objective(point, gradient, hessian), gradient, hessian };
}

/** The part of a vector that lies in the span of some orthonormal directions. */
function partIn(directions: readonly Float64Array[], vector: Float64Array): Float64Array {
  const shares = directions.map((direction) => dot(direction, vector));
  return vector.map((_, i) => shares.reduce((total, share, d) => total + share * directions[d][i], 0));
}

/** The eigenvectors of the `count` least eigenvalues. */
function leastDirections(hessian: Float64Array, size: number, count: number): Float64Array[] {
  const { vectors } = symmetricEigen(hessian);
  return Array.from({ length: count }, (_, d) => vectors.subarray((size - d - 1) * size, (size - d) * size));
}

/**
 * Newton's method with step halving. The estimate is infinite where the information has all but vanished in some
 * directions, and going as far again along them costs no likelihood. Small information alone does not decide it.
 */
export function maximise(regression: Regression, start: Float64Array, options: NewtonOptions = {}): Fit {
  const { size } = regression;
  const plain = regression.objective();
  // Without the ridge, rounding would set the step in a direction that has already gone level.
  const objective: CurvedObjective = (point, gradient, hessian) => {
    const value = plain(point, gradient, hessian);
    hessian.set(shifted(hessian, size, 1e-15 * largestOf(hessian)));
    return value;
  };
  const first = minimizeNewton(objective, start, { maxIterations: 200, ...options, tolerance: FIRST_TOLERANCE });
  const { point, value, hessian, converged, iterations } = first;
  const fit: Fit = { regression, point, logLikelihood: -value, information: hessian, flat: [], converged, iterations };
  if (!converged) return fit;

  const noise = 1e-13 * largestOf(hessian);
  const isSuspect = !cholesky(shifted(hessian, size, -SUSPECT[0] - noise));
  const values = isSuspect ? Array.from(symmetricEigen(hessian).values) : [];
  for (const count of new Set(SUSPECT.map((limit) => values.filter((x) => x < limit + noise).length))) {
    if (count === 0) continue;
    const drift = partIn(leastDirections(hessian, size, count), point);
    const further = point.map((x, i) => x + drift[i]);
    const there = evaluate(plain, further);
    if (there.value <= value + 1e-6 + 1e-11 * Math.abs(value)) {
      const flat = leastDirections(there.hessian, size, count);
      return { ...fit, point: further, logLikelihood: -there.value, information: there.hessian, flat };
    }
  }
  if (decrementOf(first) < TOLERANCE) return fit;
  const last = minimizeNewton(objective, point, { ...options, maxIterations: 6, tolerance: TOLERANCE });
  return {
    ...fit,
    point: last.point,
    logLikelihood: -last.value,
    information: last.hessian,
    // Near a finite maximum a step or two suffice.
    converged: !isSuspect || (last.converged && last.iterations <= 3),
    iterations: iterations + last.iterations,
  };
}

/** A linear function of the estimate: ±∞ if it diverges, and NaN if the limit leaves it open. */
export function limitOf({ point, flat }: Fit, vector: Float64Array): number {
  if (flat.length === 0) return dot(vector, point);
  const part = partIn(flat, vector);
  const length = Math.sqrt(dot(vector, vector));
  if (Math.sqrt(dot(part, part)) <= 1e-6 * length) return dot(vector, point);
  const drift = dot(part, point);
  return Math.abs(drift) > 1e-6 * length * Math.sqrt(dot(point, point)) ? drift * Infinity : Number.NaN;
}

/** The covariance of linear functions of the estimate that stay finite, or `null` if the information is singular. */
export function covarianceOf({ information, flat, point }: Fit, vectors: readonly Float64Array[]): Float64Array | null {
  const size = point.length;
  const filler = largestOf(information) + 1;
  // Any information in the level directions will do, since those functions have no part in them.
  const filled = information.map((entry, cell) =>
    flat.reduce((total, unit) => total + filler * unit[Math.floor(cell / size)] * unit[cell % size], entry),
  );
  const factor = cholesky(filled);
  if (!factor) return null;
  const stacked = Float64Array.from(vectors.flatMap((vector) => Array.from(vector)));
  return Float64Array.from(
    vectors.flatMap((vector) => Array.from(multiply(stacked, choleskySolve(factor, vector), size))),
  );
}

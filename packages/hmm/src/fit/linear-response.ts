// Linear response (Giordano, Broderick and Jordan 2015). The variational posterior takes the expected counts of the hidden
// states as seen. In truth they would follow the parameters, which would follow them in turn. Let V = L L′ be the
// variational covariance of the natural parameters, and H the derivative of the expected counts in them. The sum of all
// those rounds is L (I − L′ H L)⁻¹ L′, which in a long record is the inverse of the observed information (Louis 1982).
// Each eigenvalue of L′ H L is the share of the information in one direction that is missing.
import { cholesky, dot, multiply, solveLower, symmetricEigen } from "@x/core";
import type { AmountFamily, HmmCounts, HmmPosterior } from "../model/model.js";
import { listTerms } from "./coefficients.js";
import { type Expectation, range } from "./counts.js";
import { chainAt, flatten, naturalMoments, unflatten } from "./natural.js";

export interface Response {
  /** For each term of `listTerms`, its squared error over its variational variance; `null` if doubles cannot hold it. */
  readonly inflations: readonly number[] | null;
  readonly shifts: readonly HmmCounts[];
}

/** The step of the differences, in variational standard deviations. */
const STEP = 1e-3;
/** Lets V be factored where some η is constant, as the log of a lone state's transition is. */
const RIDGE = { relative: 1e-11, absolute: 1e-40 };
/** Twin components leave a direction flat, or even rising. It counts as all but unknown, and the others keep their errors. */
const LEAST_OBSERVED = 1e-6;
/**
 * A shift is kept if its missing share is above the first, and is scaled for no more than the second. Past that it would
 * leave the curved ridge of equally likely models, along which the simulated weather hardly changes.
 */
const [LEAST_SHIFTED, MOST_SHIFTED] = [0.01, 0.97];

/** The posterior must be in the units of `expect`, and so are the shifts. */
export function linearResponse(posterior: HmmPosterior, family: AmountFamily, expect: Expectation): Response {
  const { at, moments, parameters } = naturalMoments(posterior, family);
  const { mean, covariance, withPrior } = moments;
  const size = at.length;
  for (let i = 0; i < covariance.length; i += size + 1)
    covariance[i] += RIDGE.relative * covariance[i] + RIDGE.absolute;
  const root = cholesky(covariance, 0);
  if (!root) return { inflations: null, shifts: [] };

  // Row k is H times column k of L.
  const slopes = new Float64Array(size * size);
  for (let k = 0; k < size; k++) {
    if (root[k * size + k] ** 2 < 2 * RIDGE.absolute) continue;
    const [above, below] = [STEP, -STEP].map((step) => {
      const eta = mean.map((value, i) => value + step * root[i * size + k]);
      return flatten(expect(chainAt(eta, at)).counts);
    });
    for (let i = 0; i < size; i++) slopes[k * size + i] = (above[i] - below[i]) / (2 * STEP);
  }
  if (!slopes.every(Number.isFinite)) return { inflations: null, shifts: [] };
  const { values: missing, vectors } = symmetricEigen(multiply(slopes, root, size));

  const responses = multiply(vectors, slopes, size);
  const shifts = range(size)
    .filter((k) => missing[k] > LEAST_SHIFTED)
    .map((k) => {
      const share = Math.min(missing[k], MOST_SHIFTED);
      const scale = Math.sqrt(share / (1 - share)) / missing[k];
      return unflatten(
        responses.slice(k * size, (k + 1) * size).map((count) => count * scale),
        at,
      );
    });

  const widened = (direct: Float64Array): Float64Array =>
    multiply(vectors, direct, size).map((value, k) => value / Math.sqrt(Math.max(1 - missing[k], LEAST_OBSERVED)));
  // The prior of the rates suits a mean day, and pulls hard on a component of light rain. That bias counts as error.
  const pull = widened(solveLower(root, withPrior));
  const inflations = listTerms(parameters, family).map(([, covariances]) => {
    const direct = solveLower(root, covariances);
    const whole = widened(direct);
    return Math.max(1, (dot(whole, whole) + dot(whole, pull) ** 2) / dot(direct, direct) || 1);
  });
  return { inflations, shifts };
}

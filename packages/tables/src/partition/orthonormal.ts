import { dot, XstatError } from "@x/core";
import { addMultiple } from "../graph/laplacian.js";

/**
 * The polynomials of degree 1 to `degree` in some scores, with positive leading coefficients, orthonormal under the
 * product g′Rh. `times` gives Rh; by default R is diag(shares). Each is the last times x, orthogonalised twice against all earlier
 * ones: the three-term recurrence of Emerson (1968) fails for scores such as years, and at high degrees.
 */
export function orthonormalPolynomials(
  scores: ArrayLike<number>,
  shares: Float64Array,
  degree: number,
  times: (values: Float64Array) => Float64Array = (values) => weighted(values, shares),
): Float64Array[] {
  if (degree * scores.length > 5e7 || degree ** 2 * scores.length > 5e9) {
    const reason = `Polynomials up to degree ${degree} on ${scores.length} levels are too large. Lower \`degree\`.`;
    throw new XstatError("too-large", reason);
  }
  const x = new Float64Array(scores);
  centre(x, shares);
  let reach = 0;
  for (let i = 0; i < x.length; i++) reach = Math.max(reach, Math.abs(x[i]));
  const [polynomials, images]: Float64Array[][] = [[], []];
  for (let s = 0; s < degree; s++) {
    const next = new Float64Array(x.length);
    for (let i = 0; i < x.length; i++) next[i] = (x[i] / reach) * (s > 0 ? polynomials[s - 1][i] : 1);
    for (let pass = 0; pass < 2; pass++) {
      centre(next, shares);
      for (const [r, earlier] of polynomials.entries())
        addMultiple(next, 0, earlier, 0, next.length, -dot(images[r], next));
    }
    const image = times(next);
    const length = Math.sqrt(dot(image, next));
    if (!(length > 1e-13)) {
      const reason = `The scores are too uneven for a polynomial of degree ${s + 1}. Lower \`degree\`, or use midranks as \`scores\`.`;
      throw new XstatError("degenerate-data", reason);
    }
    for (let i = 0; i < x.length; i++) {
      next[i] /= length;
      image[i] /= length;
    }
    polynomials.push(next);
    images.push(image);
  }
  return polynomials;
}

function centre(values: Float64Array, shares: Float64Array): void {
  const mean = dot(values, shares);
  for (let i = 0; i < values.length; i++) values[i] -= mean;
}

function weighted(values: Float64Array, shares: Float64Array): Float64Array {
  const products = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) products[i] = values[i] * shares[i];
  return products;
}

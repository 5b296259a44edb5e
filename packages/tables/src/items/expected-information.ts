// The score of a complete pattern is u − c(t), with t = Σ a y, u = (y, m(t) y), m = E[x | t] and c = E[(P, xP) | t].
// So its covariance needs only E[f(t)], E[y_i f(t)] and E[y_i y_j f(t)] for smooth f. Each f is tapered and expanded in
// a Fourier series, and the characteristic function of t is a product over items. No pattern is listed.
import { crossProduct, multiply, normalUpper, transpose } from "@x/core";
import { type Curves, tieMatrix } from "./curves.js";
import { Posterior } from "./posterior.js";

const SPACING = 0.2;
const MARGIN = 12;

/** One respondent's expected information, to about 1e-13, in O(q²QG) for Q nodes and G points of t. */
export function expectedInformation(curves: Curves): Float64Array {
  const q = curves.slopes.length;
  const width = 2 * q;
  const { points, taper, means, expected } = tabulateOverT(curves);
  const size = points.length;
  const waves = taperedWaves(taper, points[0]);
  // For each wave, the conjugate Fourier coefficients of 1, m and m²; and the expectations of it, and of each y times it.
  const powers = Float64Array.from({ length: 3 * size }, (_, cell) => means[Math.floor(cell / 3)] ** (cell % 3));
  const series = multiply(waves, powers, size);
  const expectations = new Float64Array((size + 1) * (q + 1));
  const information = new Float64Array(width * width);
  const characteristic = new Characteristic(curves);
  for (let l = 0; 2 * l < size; l++) {
    characteristic.tune(
      (2 * Math.PI * l) / (SPACING * size),
      expectations.subarray(2 * l * (q + 1), 2 * (l + 1) * (q + 1)),
    );
    characteristic.addPairs(series.subarray(6 * l, 6 * l + 6), information);
  }
  // For each item, weights on the points that give E[y f(t)]; then those that give E[f(t)].
  const weights = multiply(transpose(expectations, q + 1), waves, size + 1);
  const [byItem, plain] = [weights.subarray(0, q * size), weights.subarray(q * size)];

  const uWeights = new Float64Array(2 * byItem.length);
  uWeights.set(byItem);
  uWeights.set(
    byItem.map((weight, cell) => weight * means[cell % size]),
    byItem.length,
  );
  const [uc, cc] = [multiply(uWeights, expected, size), crossProduct(expected, width, plain)];
  const total = cc.map((value, cell) => {
    const [row, column] = [Math.floor(cell / width), cell % width];
    const [i, j] = [Math.max(row % q, column % q), Math.min(row % q, column % q)];
    const uu = information[((row >= q || column >= q ? q : 0) + i) * width + (row >= q && column >= q ? q : 0) + j];
    return uu - uc[cell] - uc[column * width + row] + value;
  });
  return tieMatrix(total, curves);
}

/** For each frequency a row of cosines and one of sines at the points, times the taper and the weights of the transform. */
function taperedWaves(taper: Float64Array, first: number): Float64Array {
  const size = taper.length;
  const [cosines, sines] = [Math.cos, Math.sin].map((wave) => taper.map((_, k) => wave((2 * Math.PI * k) / size)));
  const waves = new Float64Array((size + 1) * size);
  for (let l = 0; 2 * l < size; l++) {
    const phase = (2 * Math.PI * l * first) / (SPACING * size);
    const scale = (l === 0 ? 1 : 2) / size;
    const cosine = scale * Math.cos(phase);
    const sine = scale * Math.sin(phase);
    for (let k = 0, turn = 0; k < size; k++, turn += turn + l < size ? l : l - size) {
      waves[2 * l * size + k] = taper[k] * (cosine * cosines[turn] - sine * sines[turn]);
      waves[(2 * l + 1) * size + k] = taper[k] * (sine * cosines[turn] + cosine * sines[turn]);
    }
  }
  return waves;
}

/** An odd number of points that cover the range of t, with the taper, m and c at each. */
function tabulateOverT(curves: Curves): Record<"points" | "taper" | "means" | "expected", Float64Array> {
  const q = curves.slopes.length;
  const lowest = curves.slopes.reduce((total, slope) => total + Math.min(slope, 0), 0);
  const highest = curves.slopes.reduce((total, slope) => total + Math.max(slope, 0), 0);
  const size = 2 * Math.ceil((highest - lowest + 2 * MARGIN) / (2 * SPACING)) + 1;
  const points = new Float64Array(size).map((_, k) => lowest - MARGIN + k * SPACING);
  const taper = points.map(
    (t) => normalUpper(Math.SQRT2 * (t - highest - MARGIN / 2)) - normalUpper(Math.SQRT2 * (t - lowest + MARGIN / 2)),
  );
  const posterior = new Posterior(curves);
  const [moments, expected] = [new Float64Array(3 * q), new Float64Array(2 * q * size)];
  const means = points.map((t, k) => {
    posterior.tilt(t);
    posterior.expectCurves(moments);
    expected.set(moments.subarray(0, 2 * q), 2 * q * k);
    return posterior.mean;
  });
  return { points, taper, means, expected };
}

/** E[exp(iωt)], E[y_i exp(iωt)] and E[y_i y_j exp(iωt)] at one frequency. */
class Characteristic {
  /** By item, then kept node, as complex pairs: z/F, where z = P exp(iωa) and F = 1 − P + z; and that times w ΠF. */
  private readonly ratios: Float64Array;
  private readonly terms: Float64Array;
  private readonly stride: number;
  private readonly cosines: Float64Array;
  private readonly sines: Float64Array;
  private singles: Float64Array = new Float64Array(0);
  private used = 0;

  constructor(private readonly curves: Curves) {
    this.stride = 2 * curves.nodes.length;
    this.ratios = new Float64Array(curves.slopes.length * this.stride);
    this.terms = new Float64Array(this.ratios.length);
    this.cosines = new Float64Array(curves.slopes.length);
    this.sines = new Float64Array(curves.slopes.length);
  }

  /** Sets the frequency. Adds to `singles` the real parts of each E[y_i exp(iωt)] and of E[exp(iωt)], then the imaginary. */
  tune(frequency: number, singles: Float64Array): void {
    const { ratios, terms, stride, cosines, sines } = this;
    const { slopes, weights, yes, no } = this.curves;
    const q = slopes.length;
    for (let i = 0; i < q; i++) {
      cosines[i] = Math.cos(frequency * slopes[i]);
      sines[i] = Math.sin(frequency * slopes[i]);
    }
    this.singles = singles;
    this.used = 0;
    for (let k = 0; k < weights.length; k++) {
      let re = weights[k];
      let im = 0;
      let largest = 1;
      for (let i = 0, at = this.used; i < q; i++, at += stride) {
        const chance = yes[i][k];
        const zRe = chance * cosines[i];
        const zIm = chance * sines[i];
        const fRe = no[i][k] + zRe;
        const scale = 1 / (fRe * fRe + zIm * zIm);
        ratios[at] = (zRe * fRe + zIm * zIm) * scale;
        ratios[at + 1] = zIm * no[i][k] * scale;
        if (chance * chance * scale > largest) largest = chance * chance * scale;
        const next = re * fRe - im * zIm;
        im = re * zIm + im * fRe;
        re = next;
      }
      singles[q] += re;
      singles[2 * q + 1] += im;
      // With many items the product vanishes at most nodes, and the next node takes this one's place.
      if ((Math.abs(re) + Math.abs(im)) * largest < 1e-20) continue;
      for (let i = 0, at = this.used; i < q; i++, at += stride) {
        terms[at] = re * ratios[at] - im * ratios[at + 1];
        terms[at + 1] = re * ratios[at + 1] + im * ratios[at];
        singles[i] += terms[at];
        singles[q + 1 + i] += terms[at + 1];
      }
      this.used += 2;
    }
  }

  /** Adds this frequency's part of E[y_i y_j f(t)], j ≤ i, for f = 1, m and m², whose coefficients are `series`. */
  addPairs(series: Float64Array, information: Float64Array): void {
    const { ratios, terms, stride, singles, used } = this;
    const q = this.curves.slopes.length;
    for (let i = 0; i < q; i++) {
      for (let j = 0; j <= i; j++) {
        let re = j === i ? singles[i] : 0;
        let im = j === i ? singles[q + 1 + i] : 0;
        for (let a = i * stride, b = j * stride, end = j === i ? a : a + used; a < end; a += 2, b += 2) {
          const termRe = terms[a];
          const termIm = terms[a + 1];
          const ratioRe = ratios[b];
          const ratioIm = ratios[b + 1];
          re += termRe * ratioRe - termIm * ratioIm;
          im += termRe * ratioIm + termIm * ratioRe;
        }
        information[2 * q * i + j] += re * series[0] + im * series[3];
        information[2 * q * (q + i) + j] += re * series[1] + im * series[4];
        information[2 * q * (q + i) + q + j] += re * series[2] + im * series[5];
      }
    }
  }
}

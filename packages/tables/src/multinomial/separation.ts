// The likelihood has no finite maximum just when some direction lowers no observed cell's probability and takes an empty
// cell's to 0 (Albert and Anderson 1984). That is a question of linear inequalities in the predictors.
import { largestMagnitude } from "@x/core";
import { interiorDirection, nullSpace } from "./cone.js";
import { CumulativeLink, type Link, SoftmaxLink } from "./links.js";
import type { Problem } from "./scoring.js";

/** Receives a contrast of a group's predictors that may not fall. It may rise only if the fitted count `vanishing` can go to 0. */
type Visit = (contrast: Float64Array, vanishing: number) => void;

/** Visits the contrasts of one group. One that must stay as it is has `vanishing` infinite. */
function visitContrasts(link: Link, counts: Float64Array, fitted: Float64Array, visit: Visit): void {
  const width = counts.length - 1;
  const contrast = new Float64Array(width);
  const single = (j: number, sign: number): Float64Array => contrast.fill(0).fill(sign, j, j + 1);
  const mass = (from: number, to: number): number => fitted.subarray(from, to).reduce((a, b) => a + b);
  const lowest = counts.findIndex((count) => count > 0);
  let highest = width;
  while (counts[highest] === 0) highest--;

  if (link instanceof SoftmaxLink) {
    const enters = (c: number, j: number): number => Number(link.isAdjacent ? c > j : c === j + 1);
    for (let c = 0; c <= width; c++) {
      for (let j = 0; j < width; j++) contrast[j] = enters(lowest, j) - enters(c, j);
      if (c !== lowest) visit(contrast, counts[c] > 0 ? Infinity : fitted[c]);
    }
  } else if (link instanceof CumulativeLink) {
    for (let j = 0; j < width; j++) {
      const sign = j < lowest ? -1 : 1;
      const tail = j < lowest ? mass(0, j + 1) : j >= highest ? mass(j + 1, width + 1) : Infinity;
      visit(single(j, sign), tail);
      // Outside the observed range, a cut must also keep ahead of its inner neighbour.
      if (j + 1 < lowest || j > highest) visit(contrast.fill(-sign, j - sign, j - sign + 1), tail);
    }
  } else {
    for (let j = 0; j < highest; j++) visit(single(j, 1), counts[j] > 0 ? Infinity : fitted[j]);
    if (highest < width) visit(single(highest, -1), mass(highest + 1, width + 1));
  }
}

/**
 * The direction in which the coefficients run off, or `null` if the maximum is finite. Only cells whose `fitted` count is
 * under `small` are taken to be able to vanish. The direction is scaled so that rounding in a predictor is under 1.
 */
export function findSeparation(problem: Problem, fitted: Float64Array, small: number): Float64Array | null {
  const { design, link, counts } = problem;
  const { width, size, groupCount } = design;
  const p = width + 1;
  if (!fitted.some((mean, cell) => mean < small && counts[cell] === 0)) return null;
  const visitGroup = (i: number, visit: Visit): void =>
    visitContrasts(link, counts.subarray(i * p, (i + 1) * p), fitted.subarray(i * p, (i + 1) * p), visit);

  const fixed = design.accumulate((i, _, products) => {
    products.fill(0);
    visitGroup(i, (contrast, vanishing) => {
      if (vanishing < small) return;
      for (let j = 0; j < width; j++) {
        if (contrast[j] !== 0) for (let l = 0; l < width; l++) products[j * width + l] += contrast[j] * contrast[l];
      }
    });
    return true;
  });
  const basis = fixed ? nullSpace(fixed.information, size).basis : [];
  if (basis.length === 0) return null;

  const units = basis.map((vector) => {
    const most = largestMagnitude(vector);
    return vector.map((value) => value / most);
  });
  const rows: Float64Array[] = [];
  const moves = units.map(() => new Float64Array(width));
  for (let i = 0; i < groupCount; i++) {
    for (let k = 0; k < units.length; k++) design.predict(i, units[k], moves[k]);
    visitGroup(i, (contrast, vanishing) => {
      if (!(vanishing < small)) return;
      const row = new Float64Array(units.length);
      for (let k = 0; k < row.length; k++) for (let j = 0; j < width; j++) row[k] += contrast[j] * moves[k][j];
      rows.push(row);
    });
  }
  const weights = interiorDirection(rows);
  if (!weights) return null;
  const scale = 1e9 / largestMagnitude(weights);
  const drift = new Float64Array(size);
  for (const [k, unit] of units.entries()) for (let a = 0; a < size; a++) drift[a] += scale * weights[k] * unit[a];
  return drift;
}

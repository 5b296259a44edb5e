// Moment estimators of the intracluster correlation (Alonso Revenga 2017, chapter 3). Each is a sum over the cells of
// something from the counts over the cell's probability, so one pass over the counts serves every model.
import { sum } from "@x/core";
import type { SparseClusters } from "@x/tables";

/** The estimators of the intracluster correlation, by their keys in a result. */
export const ESTIMATORS = ["semiparametric", "pooled", "improved", "brier", "large", "weirHill"] as const;

/** The key of an estimator of the intracluster correlation. */
export type CorrelationEstimator = "semiparametric" | "pooled" | "improved" | "brier" | "large" | "weirHill";

/** The sizes of the clusters. */
export interface Sizes {
  readonly each: Float64Array;
  /** The clusters of each distinct size. */
  readonly groups: ReadonlyMap<number, readonly number[]>;
  readonly n: number;
  /** n* = Σ size² / n. */
  readonly weighted: number;
  /** A size that only one cluster has, if there is one. */
  readonly lone: number | undefined;
}

/** What the estimators need from the counts. With z a cluster's shares, the arrays hold for each cell: */
export interface Moments {
  readonly sizes: Sizes;
  /** the pooled count; */
  readonly totals: Float64Array;
  /** the sum over sizes of weight × size × the variance of z among the clusters of that size; */
  readonly withinSizes: Float64Array;
  /** Σ size × (z − pooled share)²; */
  readonly between: Float64Array;
  /** Σ (z − unweighted mean of z)². */
  readonly spread: Float64Array;
  /** The sum of `withinSizes`, with each size's term over its own mean share. */
  readonly brier: number;
  /** Σ size × z (1 − z) over clusters and cells. */
  readonly within: number;
}

/** Groups the clusters by size. */
export function sizesOf({ starts, counts }: SparseClusters): Sizes {
  const each = new Float64Array(starts.length - 1);
  const groups = new Map<number, number[]>();
  for (let l = 0; l < each.length; l++) {
    for (let e = starts[l]; e < starts[l + 1]; e++) each[l] += counts[e];
    if (!groups.has(each[l])) groups.set(each[l], []);
    groups.get(each[l])?.push(l);
  }
  const n = sum(each);
  const lone = [...groups].find(([, members]) => members.length === 1)?.[0];
  return { each, groups, n, weighted: sum(each.map((size) => size * size)) / n, lone };
}

/** One pass over the non-zero counts, a size at a time. */
export function momentsOf({ cellCount, starts, cells, counts }: SparseClusters, sizes: Sizes): Moments {
  const zeros = (): Float64Array => new Float64Array(cellCount);
  const [totals, withinSizes, between, spread, shares, sums, squares] = Array.from({ length: 7 }, zeros);
  let [brier, within] = [0, 0];
  for (const [size, members] of sizes.groups) {
    const occupied: number[] = [];
    for (const l of members) {
      for (let e = starts[l]; e < starts[l + 1]; e++) {
        if (sums[cells[e]] === 0) occupied.push(cells[e]);
        sums[cells[e]] += counts[e];
        squares[cells[e]] += counts[e] * counts[e];
      }
    }
    const count = members.length;
    for (const j of occupied) {
      const term = count > 1 ? (count * squares[j] - sums[j] * sums[j]) / ((count - 1) * sizes.n) : 0;
      totals[j] += sums[j];
      withinSizes[j] += term;
      brier += (term * count * size) / sums[j];
      within += sums[j] - squares[j] / size;
      between[j] += squares[j] / size;
      spread[j] += squares[j] / size ** 2;
      shares[j] += sums[j] / size;
      sums[j] = 0;
      squares[j] = 0;
    }
  }
  for (let j = 0; j < cellCount; j++) {
    between[j] = Math.max(0, between[j] - totals[j] ** 2 / sizes.n);
    spread[j] = Math.max(0, spread[j] - shares[j] ** 2 / sizes.each.length);
  }
  return { sizes, totals, withinSizes, between, spread, brier, within };
}

/** Whether an estimator compares clusters of one size only, and so needs every size twice. */
export function isGrouped(estimator: CorrelationEstimator): boolean {
  return estimator === "brier" || estimator === "improved" || estimator === "semiparametric";
}

/** The raw estimate of the correlation under fitted counts. Cells fitted as 0 do not count. */
export function estimateCorrelation(estimator: CorrelationEstimator, moments: Moments, fitted: Float64Array): number {
  const { n, weighted, each } = moments.sizes;
  const clusterDf = each.length - 1;
  const cellDf = fitted.reduce((count, m) => count + Number(m > 0), -1);
  const perCell = (values: Float64Array, counts: Float64Array): number =>
    values.reduce((total, value, j) => (counts[j] > 0 ? total + (n * value) / counts[j] : total), 0) / cellDf;
  switch (estimator) {
    case "brier":
      return (moments.brier / cellDf - 1) / (weighted - 1);
    case "improved":
      return (perCell(moments.withinSizes, moments.totals) - 1) / (weighted - 1);
    case "semiparametric":
      return (perCell(moments.withinSizes, fitted) - 1) / (weighted - 1);
    case "pooled":
      return (perCell(moments.between, fitted) - clusterDf) / (n - weighted - clusterDf);
    case "large":
      return perCell(moments.spread, fitted) / clusterDf;
    case "weirHill": {
      const between = sum(moments.between) / clusterDf;
      const within = moments.within / (n - each.length);
      return (between - within) / (between + ((n - weighted) / clusterDf - 1) * within);
    }
  }
}

/** A correlation brought into [0, 1]. */
export function clip(correlation: number): number {
  return Math.min(1, Math.max(0, correlation));
}

/** 1 + (n* − 1) r. */
export function designEffectOf(correlation: number, { weighted }: Sizes): number {
  return 1 + (weighted - 1) * correlation;
}

/** Each cluster's Pearson distance from the fit over its degrees of freedom, with mean 1 + (size − 1) r. */
export function distancesFrom(p: Float64Array, { starts, cells, counts }: SparseClusters, sizes: Sizes): Float64Array {
  const df = p.reduce((count, share) => count + Number(share > 0), -1);
  return sizes.each.map((size, l) => {
    let total = 0;
    for (let e = starts[l]; e < starts[l + 1]; e++) total += counts[e] ** 2 / (size * p[cells[e]]);
    return Math.max(0, total - size) / df;
  });
}

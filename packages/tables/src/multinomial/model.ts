// A formula as a design in working coefficients, with the way back to those that are reported.
import { aliasedColumns, largestMagnitude, XstatError } from "@x/core";
import { regressionDesign } from "../formula/regression-design.js";
import { type Formula, termKey } from "../formula/terms.js";
import { conditionColumns, type SparseColumn, sparseColumns } from "./columns.js";
import { Design } from "./design.js";
import type { Input } from "./input.js";
import { CumulativeLink, createLink, type Link } from "./links.js";
import type { Problem } from "./scoring.js";

/** A reported coefficient, as weights on the working ones by position. It has none if it is aliased. */
export interface Reported {
  readonly term: string;
  readonly weights: ReadonlyMap<number, number>;
}

export interface Model {
  readonly problem: Problem;
  /** Zero slopes and the intercepts of the pooled counts, which are always valid. */
  readonly start: Float64Array;
  readonly reported: readonly Reported[];
  /** The working columns with a coefficient for each predictor, and those with one for all. */
  readonly separate: readonly SparseColumn[];
  readonly shared: readonly SparseColumn[];
}

export function buildModel(input: Input, formula: Formula): Model {
  const { counts, totals, categories, frame } = input.groups;
  const link = createLink(input.link, categories.length);
  const [groupCount, width] = [totals.length, categories.length - 1];
  const isCumulative = link instanceof CumulativeLink;
  if (isCumulative && width > 1 && !formula.intercept) {
    const reason =
      "A cumulative `link` needs its intercepts, which keep the categories apart. Take the 0 or −1 out of the formula.";
    throw new XstatError("invalid-option", reason);
  }
  const matrix = regressionDesign(frame, formula);
  const isSeparate = matrix.terms.flatMap(({ count }, t) => {
    const term = formula.terms[t - Number(formula.intercept)];
    return Array<boolean>(count).fill(input.link === "baseline" || !term || input.nonparallel.has(termKey(term)));
  });
  // The separate columns go first: a shared column may lean on them, but they may not lean on it.
  const order = matrix.names.map((_, k) => k).sort((k, l) => Number(isSeparate[l]) - Number(isSeparate[k]));
  const given = sparseColumns(matrix);
  const working = conditionColumns(
    order.map((k) => given[k]),
    groupCount,
  );
  const separate = working.filter(({ source }) => isSeparate[order[source]]);
  const shared = working.slice(separate.length);
  const varying = scaledVarying(input, separate, width);
  const kept = varying.flatMap(({ values }) => (values ? [values] : []));
  const design = new Design(groupCount, width, separate, shared, kept);

  const labels = input.link === "baseline" ? categories.slice(1) : categories.slice(0, -1);
  const byColumn = matrix.names.map((name, k) =>
    (isSeparate[k] ? labels.map((label) => `${name}@${label}`) : [name]).map((term) => ({
      term,
      weights: new Map<number, number>(),
    })),
  );
  for (const [w, { recipe }] of working.entries()) {
    for (const [source, weight] of recipe) {
      const k = order[source];
      const sign = isCumulative && !(formula.intercept && k === 0) ? -1 : 1;
      for (const [j, { weights }] of byColumn[k].entries()) {
        weights.set(w < separate.length ? w * width + j : w + separate.length * (width - 1), sign * weight);
      }
    }
  }
  let next = design.size - kept.length;
  const others = varying.map(({ term, scale, values }) => ({
    term,
    weights: new Map(values ? [[next++, 1 / scale]] : []),
  }));
  const start = new Float64Array(design.size);
  if (formula.intercept) start.set(pooledIntercepts(link, counts));
  return { problem: { design, link, counts }, start, reported: [...byColumn.flat(), ...others], separate, shared };
}

function pooledIntercepts(link: Link, counts: Float64Array): number[] {
  const pooled = new Float64Array(link.categoryCount);
  for (let cell = 0; cell < counts.length; cell++) pooled[cell % pooled.length] += counts[cell];
  return link.invert(pooled);
}

/** The varying covariates, scaled to a largest entry of 1. An aliased one has no values. */
function scaledVarying(
  { varying, groups }: Input,
  separate: readonly SparseColumn[],
  width: number,
): { term: string; scale: number; values: Float64Array | null }[] {
  if (varying.length === 0) return [];
  const scales = varying.map(({ values }) => largestMagnitude(values) || 1);
  const scaled = varying.map(({ values }, v) => values.map((value) => value / scales[v]));
  const sums = new Design(groups.totals.length, width, separate, [], scaled).accumulate((_, __, identity) => {
    for (let j = 0; j < width; j++) identity[j * width + j] = 1;
    return true;
  });
  const aliased = sums ? aliasedColumns(sums.information, 1e-12) : [];
  return varying.map(({ name }, v) => ({
    term: name,
    scale: scales[v],
    values: aliased.includes(separate.length * width + v) ? null : scaled[v],
  }));
}

/** Whether the larger model can give all the predictors that the smaller one can. */
export function isNested(smaller: Model, larger: Model): boolean {
  const { groupCount } = larger.problem.design;
  const spans = (columns: readonly SparseColumn[], others: readonly SparseColumn[]): boolean =>
    conditionColumns([...columns, ...others], groupCount).length === columns.length;
  return spans(larger.separate, smaller.separate) && spans([...larger.separate, ...larger.shared], smaller.shared);
}

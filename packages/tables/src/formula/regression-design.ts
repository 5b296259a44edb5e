import { quote, XstatError } from "@x/core";
import type { Covariate, ModelFrame } from "./frame.js";
import { crossNames, type Formula, INTERCEPT, partLabel, type Term, termKey, termLabel } from "./terms.js";

/** The columns of one term. A row has at most one of them that is not 0. */
export interface DesignTerm {
  /** Such as `(Intercept)` or `sex:age`. */
  readonly label: string;
  /** The term has the columns from `first` to `first + count − 1`. */
  readonly first: number;
  readonly count: number;
  /** For each row, the column of the whole matrix that is not 0, or −1 for none. `null`: always `first`. */
  readonly columns: Int32Array | null;
  /** For each row, the value in that column. `null`: always 1. Never write to it. */
  readonly values: Float64Array | null;
}

/** A model matrix, held in O(rows × terms) however many levels the factors have. */
export interface RegressionDesign {
  readonly rowCount: number;
  /** One for each column: `(Intercept)`, `age`, `sex=male`, `sex=male:age`. */
  readonly names: readonly string[];
  /** The intercept first, if there is one. */
  readonly terms: readonly DesignTerm[];
}

const MOST_COLUMNS = 5000;
const MOST_ENTRIES = 200_000_000;

/**
 * The model matrix of a regression, with R's columns in R's order: a factor is coded against its first level where the
 * term without it is in the model, and else by all its levels (Chambers and Hastie 1992). Aliased columns stay in.
 *
 * @example
 * const formula = parseFormula("sex*age");
 * const frame = modelFrame({ age: [30, 50], sex: ["f", "m"] }, [formula]);
 * regressionDesign(frame, formula).names; // => ["(Intercept)", "sex=m", "age", "sex=m:age"]
 */
export function regressionDesign(frame: ModelFrame, formula: Formula): RegressionDesign {
  const rowCount = frame.rows.length;
  const names = formula.intercept ? [INTERCEPT] : [];
  const terms = names.map((label): DesignTerm => ({ label, first: 0, count: 1, columns: null, values: null }));
  const earlier: Set<string>[] = [];
  let spansConstant = formula.intercept;
  if (rowCount * formula.terms.length > MOST_ENTRIES) {
    const reason = `${formula.terms.length} terms on ${rowCount} rows are too many for memory. Use fewer terms.`;
    throw new XstatError("too-large", reason);
  }
  for (const term of formula.terms) {
    const covariates = covariatesOf(term, frame);
    const skipped = covariates.map(({ levels }, p) => {
      const rest = term.filter((_, q) => q !== p).map((part) => termKey([part]));
      if (!levels) return 0;
      if (rest.length > 0) return Number(earlier.some((parts) => rest.every((key) => parts.has(key))));
      const skip = Number(spansConstant);
      spansConstant = true;
      return skip;
    });
    earlier.push(new Set(term.map((part) => termKey([part]))));
    const first = names.length;
    names.push(...columnNames(covariates, skipped, first));
    const count = names.length - first;
    terms.push({ label: termLabel(term), first, count, ...entries(covariates, skipped, first, rowCount) });
  }
  return { rowCount, names, terms };
}

/** A model matrix written out, row after row. */
export function denseDesign({ rowCount, names, terms }: RegressionDesign): Float64Array {
  if (rowCount * names.length > MOST_ENTRIES) {
    const reason = `A model matrix of ${rowCount} rows and ${names.length} columns is too large for memory. Use fewer terms or levels.`;
    throw new XstatError("too-large", reason);
  }
  const matrix = new Float64Array(rowCount * names.length);
  for (const { first, columns, values } of terms) {
    for (let i = 0; i < rowCount; i++) {
      const column = columns ? columns[i] : first;
      if (column >= 0) matrix[i * names.length + column] = values ? values[i] : 1;
    }
  }
  return matrix;
}

function covariatesOf(term: Term, frame: ModelFrame): Covariate[] {
  return term.map((part) => {
    const covariate = frame.covariates.find(({ name }) => name === part.name);
    if (part.kind !== "column") {
      const reason = `${quote(partLabel(part))} is for loglinear models only. Add a column that holds its values.`;
      throw new XstatError("invalid-option", reason);
    }
    if (!covariate) throw new XstatError("unknown-column", `The model frame has no column ${quote(part.name)}.`);
    if (covariate.levels && covariate.levels.length < 2) {
      const reason = `${quote(part.name)} has fewer than two levels in the rows that are used. Leave it out of the model.`;
      throw new XstatError("degenerate-data", reason);
    }
    return covariate;
  });
}

function columnNames(covariates: readonly Covariate[], skipped: readonly number[], before: number): string[] {
  const pieces = covariates.map(
    ({ name, levels }, p) => levels?.slice(skipped[p]).map((l) => `${name}=${l}`) ?? [name],
  );
  const count = pieces.reduce((product, { length }) => product * length, 1);
  if (before + count > MOST_COLUMNS) {
    const label = quote(covariates.map(({ name }) => name).join(":"));
    const reason = `The term ${label} brings the model to ${before + count} coefficients, and the limit is ${MOST_COLUMNS}. Group its levels, or check that a column of numbers holds no text.`;
    throw new XstatError("too-large", reason);
  }
  return crossNames(pieces);
}

function entries(
  covariates: readonly Covariate[],
  skipped: readonly number[],
  first: number,
  rowCount: number,
): Pick<DesignTerm, "columns" | "values"> {
  let columns: Int32Array | null = null;
  let product: Float64Array | null = null;
  let stride = 1;
  for (const [p, { levels, values }] of covariates.entries()) {
    if (!levels) {
      product = product ? product.map((value: number, i: number) => value * values[i]) : (values as Float64Array);
      continue;
    }
    columns ??= new Int32Array(rowCount).fill(first);
    for (let i = 0; i < rowCount; i++) {
      const position = values[i] - skipped[p];
      columns[i] = position < 0 || columns[i] < 0 ? -1 : columns[i] + position * stride;
    }
    stride *= levels.length - skipped[p];
  }
  return { columns, values: product };
}

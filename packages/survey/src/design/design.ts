import {
  type Cell,
  type Column,
  checkAmount,
  checkChoice,
  checkNumber,
  columnNames,
  type Dataset,
  droppedRows,
  isDataset,
  isFactor,
  isList,
  pickColumns,
  quote,
  type Warning,
  XstatError,
} from "@x/core";
import { readNumbers } from "./codes.js";
import {
  checkNames,
  type DesignOptions,
  LONELY_RULES,
  type LonelyPsuRule,
  type ReplicateType,
  type Subset,
} from "./options.js";
import { type PostStrata, readPostStrata, scaleToTotals } from "./poststrata.js";
import { type Replicates, readReplicates } from "./replicates.js";
import { readSampling, type Sampling, weightsFromFractions } from "./stages.js";

/** The size and kind of a design, for a report. */
export interface DesignSummary {
  /** All rows, in the subset or not. */
  readonly rowCount: number;
  /** The rows whose weight is 0 or missing. They count only towards the strata and PSUs. */
  readonly zeroWeightCount: number;
  /** `null` where supplied replicates stand for the strata and PSUs. */
  readonly stratumCount: number | null;
  readonly psuCount: number | null;
  readonly stageCount: number | null;
  /** `null` where variances are linearised. */
  readonly replicateCount: number | null;
  readonly replicateType: ReplicateType | null;
  readonly postStratumCount: number | null;
}

/** A design as the methods read it. */
export interface Design extends Sampling {
  readonly data: Dataset;
  /** After post-stratification, and 0 where the weight is missing. Never write to it. */
  readonly weights: Float64Array;
  /** 1 for the rows of the subset, if there is one. */
  readonly inside?: Uint8Array;
  readonly lonelyPsu: LonelyPsuRule;
  readonly postStrata?: PostStrata;
  readonly replicates?: Replicates;
  /** Set where the degrees of freedom do not depend on the domain. */
  readonly fixedDf?: number;
  readonly summary: DesignSummary;
}

/** Checks the design's columns, and codes them once. */
export function buildDesign(data: Dataset, options: DesignOptions): Design {
  const size = countRows(data);
  const given = options.weights === undefined ? undefined : readWeights(data, options.weights);
  const isSupplied = options.replicates !== undefined;
  const sampling = isSupplied
    ? { strata: [], stages: [], warnings: [] }
    : readSampling(data, size, options, given?.weights);
  const fpc = isSupplied ? [] : checkNames("fpc", options.fpc);
  const weights =
    (options.poststratify ? given?.weights.slice() : given?.weights) ??
    (fpc.length > 0 ? weightsFromFractions(sampling.stages, fpc) : new Float64Array(size).fill(1));
  const replicates = readReplicates(data, weights, sampling, options);
  const postStrata =
    options.poststratify === undefined ? undefined : readPostStrata(data, options.poststratify, weights);
  if (postStrata) scaleToTotals(weights, postStrata);

  const suppliedDf = replicates && isSupplied ? replicates.scales.length - 1 : undefined;
  const design: Design = {
    ...sampling,
    data,
    weights,
    lonelyPsu: checkChoice("lonelyPsu", options.lonelyPsu ?? "fail", LONELY_RULES),
    postStrata,
    replicates,
    fixedDf: options.designDf === undefined ? suppliedDf : checkNumber("designDf", options.designDf, { above: 0 }),
    summary: {
      rowCount: size,
      zeroWeightCount: given?.zeros ?? 0,
      stratumCount: isSupplied ? null : sampling.strata.length,
      psuCount: isSupplied ? null : sampling.stages[0].parentOf.length,
      stageCount: isSupplied ? null : sampling.stages.length,
      replicateCount: replicates?.scales.length ?? null,
      replicateType: replicates?.type ?? null,
      postStratumCount: postStrata?.totals.length ?? null,
    },
    warnings: [...(given?.warnings ?? []), ...sampling.warnings, ...(replicates?.warnings ?? [])],
  };
  return restrict(design, options.subset);
}

/** The same design, with the analysis kept to the rows that are also in this subset. */
export function restrict(design: Design, subset: Subset | undefined): Design {
  if (subset === undefined) return design;
  const size = design.weights.length;
  const column = typeof subset === "string" ? pickColumns(design.data, [subset])[0] : subset;
  const marks = isFactor(column) ? Array.from(column.codes, (code): Cell => column.levels[code - 1]) : column;
  if (!isList(marks) || marks.length !== size) {
    throw new XstatError(
      "invalid-option",
      `\`subset\` must name a column, or list true or false for each of the ${size} rows.`,
    );
  }
  const inside = new Uint8Array(size);
  for (let row = 0; row < size; row++) if (isMarked(marks[row], row) && design.inside?.[row] !== 0) inside[row] = 1;
  if (inside.includes(1)) return { ...design, inside };
  throw new XstatError("degenerate-data", "The subset is empty: no row meets `subset`. Widen it.");
}

function isMarked(mark: Cell, row: number): boolean {
  if (mark === true || mark === 1) return true;
  if (!mark) return false;
  if (typeof mark === "string" && /^(true|false)$/i.test(mark)) return mark.length === 4;
  throw new XstatError("invalid-data", `\`subset\` must be true or false (or 1 or 0), but it is ${quote(mark)}.`, {
    row: row + 1,
  });
}

function countRows(data: Dataset): number {
  const isEmpty = isList(data as unknown) && data.length === 0;
  if (!isEmpty && !isDataset(data)) {
    throw new XstatError("invalid-data", "A survey needs its data as an array of records or an object of columns.");
  }
  // Every column is checked, since the design's columns and an analysis's are picked at different times.
  const [first]: Column[] = Array.isArray(data) ? [data] : pickColumns(data, columnNames(data));
  const size = isFactor(first) ? first.codes.length : (first?.length ?? 0);
  if (size > 0) return size;
  throw new XstatError("degenerate-data", "The data have no rows. Give one row for each sampled unit.");
}

/** The weights are the data's own column unless some are missing. */
function readWeights(data: Dataset, column: string): { weights: Float64Array; zeros: number; warnings: Warning[] } {
  const values = readNumbers(data, column, "weights");
  let [missing, zeros] = [0, 0];
  for (let row = 0; row < values.length; row++) {
    if (values[row] > 0) continue;
    if (values[row] < 0) checkAmount(values[row], "weight", { row: row + 1, column });
    if (Number.isNaN(values[row])) missing++;
    zeros++;
  }
  const weights = missing > 0 ? values.map((weight) => weight || 0) : values;
  if (zeros === weights.length) {
    throw new XstatError("degenerate-data", "no row has a positive weight. Check `weights`.", { column });
  }
  return { weights, zeros, warnings: droppedRows(missing, weights.length, [column], "A missing weight counts as 0.") };
}

/** Writes one replicate's weights. It is false if the replicate empties a post-stratum, and so has none. */
export function fillReplicateWeights(
  design: Design,
  { source }: Replicates,
  replicate: number,
  into: Float64Array,
): boolean {
  const { weights, postStrata } = design;
  if (source.kind === "supplied") {
    const column = source.columns[replicate];
    for (let row = 0; row < into.length; row++) into[row] = weights[row] > 0 ? column[row] : 0;
  } else {
    const { unitOf, parentOf } = design.stages[0];
    const factors = new Float64Array(parentOf.length);
    source.fill(replicate, factors);
    for (let row = 0; row < into.length; row++) into[row] = weights[row] > 0 ? weights[row] * factors[unitOf[row]] : 0;
  }
  return postStrata ? scaleToTotals(into, postStrata) : true;
}

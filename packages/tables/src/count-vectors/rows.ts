import { type Dataset, droppedRows, gather, pickColumns, quote, type Warning, XstatError } from "@x/core";
import { type ModelFrame, type ModelFrameOptions, modelFrame } from "../formula/frame.js";
import { type Formula, formulaColumns } from "../formula/terms.js";
import { wholeCounts } from "./columns.js";

/** The rows of a dataset that are complete in some columns of counts and in the covariates. */
interface CountRows {
  readonly frame: ModelFrame;
  /** The columns of counts, on the rows of the frame. */
  readonly columns: readonly Float64Array[];
  /** The frequency of each row of the frame: 1 without `count`. */
  readonly weights: Float64Array;
  readonly warnings: readonly Warning[];
}

interface CountRowsOptions extends Omit<ModelFrameOptions, "keep"> {
  readonly count?: string;
  /** Whether a row whose counts are all 0 is dropped. */
  readonly needsTotal?: boolean;
}

/** Reads counts with their covariates. A row of frequency 0 stands for nothing, and is left out without a warning. */
export function readCountRows(
  data: Dataset,
  names: readonly string[],
  formulas: readonly Formula[],
  { count, factors, levels, needsTotal }: CountRowsOptions,
): CountRows {
  const all = count === undefined ? names : [...names, count];
  const covariates = formulaColumns(formulas);
  const twice = all.find((name, j) => all.indexOf(name) < j || covariates.includes(name));
  if (twice !== undefined) {
    const reason = `The column ${quote(twice)} is named twice. A column may hold counts, frequencies or a covariate, once.`;
    throw new XstatError("invalid-option", reason);
  }
  const read = pickColumns(data, [...all, ...covariates])
    .slice(0, all.length)
    .map((column, j) => wholeCounts(column, all[j]));
  const frequencies = count === undefined ? undefined : read[names.length];
  const keep = read.length > 0 ? new Uint8Array(read[0].length) : undefined;
  const incomplete = new Set<string>();
  let [missing, empty] = [0, 0];
  for (let i = 0; keep && i < keep.length; i++) {
    if (frequencies?.[i] === 0) continue;
    let total = 0;
    let gap = -1;
    for (let j = 0; j < read.length; j++) {
      if (Number.isNaN(read[j][i])) gap = j;
      else if (j < names.length) total += read[j][i];
    }
    if (gap >= 0) {
      missing++;
      incomplete.add(all[gap]);
    } else if (needsTotal && total === 0) empty++;
    else keep[i] = 1;
  }
  const frame = modelFrame(data, formulas, { factors, levels, keep });
  const { rows } = frame;
  const rowCount = keep?.length ?? rows.length + frame.dropped;
  if (rows.length === 0) {
    throw new XstatError("degenerate-data", "No row has both counts and all its covariates. Check the columns.");
  }
  const message = `${empty} of ${rowCount} rows ${empty === 1 ? "was" : "were"} left out for a total of 0.`;
  return {
    frame,
    columns: read.slice(0, names.length).map((column) => gather(column, rows)),
    weights: frequencies ? gather(frequencies, rows) : new Float64Array(rows.length).fill(1),
    warnings: [
      ...droppedRows(missing + frame.dropped, rowCount, [...incomplete, ...frame.incomplete]),
      ...(empty > 0 ? [{ code: "dropped-rows", message }] : []),
      ...frame.warnings,
    ],
  };
}

import { type Count, toArray, type Variable } from "@x/core";
import { cressieReadTerm } from "@x/divergence";
import { Margin, shapeOf } from "../fitter/axes.js";
import type { LoglinearInformation } from "../fitter/information.js";
import type { LoglinearFit } from "../fitter/model.js";
import { type ByCell, byCell, numbersByCell } from "../table/cells.js";
import type { LoglinearInput } from "./input.js";

/** The fields of a loglinear fit that have a value for each cell. */
export interface LoglinearCells {
  /** With "-" in a structural zero. */
  readonly observed: ByCell<Count>;
  /** Exactly 0 in structural zeros and boundary cells. */
  readonly fitted: ByCell<number>;
  /** `null` where the fit is 0, and `adjusted` also where the model must fit the cell exactly. */
  readonly residuals: Readonly<Record<"pearson" | "adjusted" | "deviance", ByCell<number | null>>>;
}

/** The table and its fit summed over some variables, to a size that can be drawn. */
export interface LoglinearMargin {
  readonly variables: readonly Variable[];
  readonly observed: ByCell<Count>;
  readonly fitted: ByCell<number>;
}

const MOST_DRAWN = 500;

export function describeCells(
  { table: { variables }, counts, exposure }: LoglinearInput,
  fit: LoglinearFit,
  information?: LoglinearInformation,
): LoglinearCells {
  const { fitted } = fit;
  const leverages = fit.model.closedFormLeverages(fit) ?? information?.leverages();
  const residuals = (of: (gap: number, cell: number) => number | null): ByCell<number | null> =>
    byCell(
      toArray(fitted).map((value, cell) => (value > 0 ? of(counts[cell] - value, cell) : null)),
      variables,
    );
  return {
    observed: byCell(markStructural(counts, exposure), variables),
    fitted: numbersByCell(fitted, variables),
    residuals: {
      pearson: residuals((gap, cell) => gap / Math.sqrt(fitted[cell])),
      adjusted: residuals((gap, cell) =>
        leverages && leverages[cell] <= 1 - 1e-8 ? gap / Math.sqrt(fitted[cell] * (1 - leverages[cell])) : null,
      ),
      deviance: residuals(
        (gap, cell) => Math.sign(gap) * Math.sqrt(2 * cressieReadTerm(counts[cell], fitted[cell], 0)),
      ),
    },
  };
}

export function boundaryCells({ exposure }: LoglinearInput, { support }: LoglinearFit): number[] {
  const cells: number[] = [];
  for (let cell = 0; cell < support.length; cell++) if (!support[cell] && exposure?.[cell] !== 0) cells.push(cell);
  return cells;
}

/** The largest margin of at most 500 cells, if the table has more. Among equals, earlier variables are kept. */
export function drawableMargin(
  { table, counts, exposure }: LoglinearInput,
  fit: LoglinearFit,
): LoglinearMargin | undefined {
  if (counts.length <= MOST_DRAWN) return undefined;
  const sizes = table.variables.map(({ levels }) => levels.length);
  const maskBySize = new Map([[1, 0]]);
  for (const [v, levels] of sizes.entries()) {
    for (const [size, mask] of [...maskBySize]) {
      if (size * levels <= MOST_DRAWN && !maskBySize.has(size * levels)) maskBySize.set(size * levels, mask | (1 << v));
    }
  }
  const mask = maskBySize.get(Math.max(...maskBySize.keys()));
  if (!mask) return undefined;
  const margin = new Margin(shapeOf(sizes), mask);
  const variables = table.variables.filter((_, v) => (mask >> v) & 1);
  return {
    variables,
    observed: byCell(markStructural(margin.totals(counts), exposure && margin.totals(exposure)), variables),
    fitted: numbersByCell(margin.totals(fit.fitted), variables),
  };
}

function markStructural(counts: Float64Array, exposure?: Float64Array): Count[] {
  return toArray(counts).map((count, cell) => (exposure?.[cell] === 0 ? "-" : count));
}

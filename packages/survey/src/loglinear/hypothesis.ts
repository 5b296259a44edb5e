// One loglinear model against a larger one, or against the table itself: sections 2.1 and 2.3 of Rao and Scott (1987).
import { dot, subMatrix, type Warning } from "@x/core";
import { type LoglinearFit, nestedDf } from "@x/tables";
import {
  complementWald,
  contrastRoot,
  EVALUATED_AT_NULL,
  type EvaluateAt,
  fitDesignEffects,
  rootEigenvalues,
  waldStatistic,
} from "../rao-scott/design-effects.js";
import { orthonormalise, projectOut, type Span, scaledColumns } from "../rao-scott/projection.js";
import { discrepancies } from "../rao-scott/statistics.js";
import { type RaoScott, raoScottTests } from "../rao-scott/tests.js";
import type { CellTable } from "../table/given.js";
import { mapRoot } from "../variance/root.js";
import { cellsOf, columnsOn } from "./models.js";

/** The family of tests of one hypothesis. */
export interface Tested extends RaoScott {
  readonly evaluateAt: EvaluateAt;
  readonly warnings: Warning[];
}

/**
 * What one set of proportions a gives. The Wald statistic is for the part of √a log a that lies outside √a X. It equals
 * that of the added coefficients under any coding, and for a saturated alternative that of the contrasts C′ log p.
 */
interface Evaluation {
  readonly eigenvalues: Float64Array;
  readonly wald: number | null;
}

/**
 * Tests a fit within a larger one, or within the saturated model. Only the cells of the smaller model's facial set take
 * part. It is `null` if that leaves no degrees of freedom.
 */
export function testHypothesis(
  table: CellTable,
  wanted: EvaluateAt,
  fit: LoglinearFit,
  larger?: LoglinearFit,
): Tested | null {
  const { n, designDf, proportions } = table;
  const df = larger ? nestedDf(fit, larger.model) : fit.df;
  if (df === 0) return null;
  const cells = cellsOf(fit.support);
  const onCells = (values: Float64Array): Float64Array => subMatrix(values, proportions.length, null, cells);
  const shares = ({ fitted }: LoglinearFit): Float64Array => onCells(fitted).map((count) => count / n);
  const root = onCells(table.root);
  const [expected, alternative] = [shares(fit), larger ? shares(larger) : onCells(proportions)];

  const hasZero = alternative.includes(0);
  // A saturated alternative needs no matrix, which would have the order of the table.
  const beyond = larger && df < fit.df ? larger : undefined;
  const evaluate = (at: Float64Array, withWald: boolean): Evaluation | null =>
    beyond ? evaluateNested(root, n, at, fit, beyond, withWald) : evaluateFit(root, n, at, fit, withWald);
  const hasWald = !hasZero && root.length >= df * cells.length;
  const isWanted = wanted === "alternative" && !(larger && hasZero);
  const observed = isWanted || hasWald ? evaluate(alternative, hasWald) : null;
  const atAlternative = isWanted ? observed : null;
  const eigenvalues = (atAlternative ?? evaluate(expected, false))?.eigenvalues ?? [];
  const wald = observed?.wald ?? null;
  const { warnings, ...family } = raoScottTests({
    ...discrepancies(alternative, expected, n),
    wald,
    eigenvalues,
    designDf,
  });
  return {
    ...family,
    evaluateAt: atAlternative ? "alternative" : "null",
    warnings: wanted === "alternative" && !atAlternative ? [{ ...EVALUATED_AT_NULL }, ...warnings] : warnings,
  };
}

/** The model's own products never write its columns out, which would cost the square of their number for each cell. */
function spanOfFit({ model, support, rank }: LoglinearFit): Span {
  const cells = cellsOf(support);
  return {
    rank,
    remover(weights) {
      const [scales, whole] = [weights.map(Math.sqrt), new Float64Array(support.length)];
      for (let i = 0; i < cells.length; i++) whole[cells[i]] = weights[i];
      const information = model.information(whole.slice());
      return (vector) => {
        // The second pass recovers the digits that the normal equations lose.
        for (let pass = 0; pass < 2; pass++) {
          for (let i = 0; i < cells.length; i++) whole[cells[i]] = scales[i] * vector[i];
          const fitted = information.project(whole);
          for (let i = 0; i < cells.length; i++) vector[i] -= scales[i] * fitted[cells[i]];
        }
      };
    },
  };
}

function evaluateFit(
  root: Float64Array,
  n: number,
  at: Float64Array,
  fit: LoglinearFit,
  withWald: boolean,
): Evaluation | null {
  const eigenvalues = fitDesignEffects(root, n, at, spanOfFit(fit));
  if (!eigenvalues || !withWald) return eigenvalues && { eigenvalues, wald: null };
  const scales = at.map(Math.sqrt);
  const held = orthonormalise(scaledColumns(columnsOn(fit.model, fit.support), scales));
  const logs = at.map((share, cell) => scales[cell] * Math.log(share));
  projectOut(logs, held);
  const residuals = mapRoot(root, at.length, at.length, (row, into) => {
    for (let cell = 0; cell < at.length; cell++) into[cell] = row[cell] / scales[cell];
    projectOut(into, held);
  });
  return { eigenvalues, wald: complementWald(logs, residuals, held) };
}

/**
 * The design effects are the eigenvalues of n (X̃′DX̃)⁻¹ X̃′VX̃, where D = diag(at) is positive and X̃ is what the larger
 * model adds, less its weighted regression on the smaller.
 */
function evaluateNested(
  root: Float64Array,
  n: number,
  at: Float64Array,
  { model, support }: LoglinearFit,
  larger: LoglinearFit,
  withWald: boolean,
): Evaluation {
  const scales = at.map(Math.sqrt);
  const held = orthonormalise(scaledColumns(columnsOn(model, support), scales));
  const added = orthonormalise(scaledColumns(columnsOn(larger.model, support), scales), held);
  const unscaled = scales.map((scale) => 1 / scale);
  const ofAdded = contrastRoot(root, scaledColumns(added, unscaled));
  const logs = at.map((share, cell) => scales[cell] * Math.log(share));
  const estimates = Float64Array.from(added, (direction) => dot(direction, logs));
  return {
    eigenvalues: rootEigenvalues(ofAdded, added.length, added.length, n),
    wald: withWald ? waldStatistic(estimates, ofAdded) : null,
  };
}

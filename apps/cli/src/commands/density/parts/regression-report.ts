// The report on a kernel regression with a parametric start.
import { fitHjortGladRegression, type HjortGladRegressionOptions, type HjortGladRegressionResult } from "@x/mixtures";
import type { Context } from "../../../command/command.js";
import type { Panel } from "../../../figure/panel.js";
import type { Columns } from "../../../input/rows.js";
import { formatNumber } from "../../../report/format.js";
import type { FigureKit, Report } from "../../../report/report.js";
import { inWords, subjectOf } from "./blocks.js";
import { plainTick } from "./curve.js";
import { observedRows, thinned } from "./observed.js";

type Setting = Context<HjortGladRegressionOptions, Columns>;

function panel({ Plot, COLORS }: FigureKit, fit: HjortGladRegressionResult, context: Setting): Panel {
  const { columns: names = [], response = "", grid, start } = fit;
  const { columns } = observedRows(context, { columns: [...names, response] });
  const rows = thinned(columns[0].length, names.length > 1 ? 500 : 3000);
  const outcomes = rows.map((i) => columns[names.length][i]);
  const dots = (x: readonly (number | null)[]) =>
    Plot.dot(outcomes, {
      x: (_, k) => x[k],
      y: (y) => y,
      fill: COLORS.grey,
      fillOpacity: 0.7,
      r: rows.length > 500 ? 1.4 : 2.5,
    });
  const axis = (label: string) => ({ label, tickFormat: plainTick, ticks: 7, inset: 8 });
  const title = `Kernel regression with a ${start.family} start`;
  if (!grid) {
    const at = rows.map((i) => names.map((_, j) => columns[j][i]));
    const { regression = [] } = fitHjortGladRegression(context.data, {
      ...context.options,
      bandwidth: [fit.bandwidth].flat().map(Number),
      at,
    });
    const diagonal = Plot.line(
      regression.map((value) => [value, value]),
      { stroke: COLORS.main },
    );
    return {
      title,
      plot: {
        height: 400,
        x: axis(`Estimated mean of ${response}`),
        y: axis(response),
        marks: [diagonal, dots(regression)],
      },
    };
  }
  const curve = (values: readonly (number | null)[]): (number | null)[][] => grid.x.map((x, k) => [x, values[k]]);
  return {
    title,
    key: [
      { label: "Estimate", color: COLORS.main, symbol: "line" },
      { label: "Start", color: COLORS.accent, symbol: "dashed" },
      { label: "Data", color: COLORS.grey, symbol: "dot" },
    ],
    plot: {
      height: 380,
      x: axis(names[0]),
      y: axis(response),
      marks: [
        dots(rows.map((i) => columns[0][i])),
        Plot.line(curve(grid.startRegression), { stroke: COLORS.accent, strokeDasharray: "5 4" }),
        Plot.line(curve(grid.regression), { stroke: COLORS.main, strokeWidth: 2.2 }),
      ],
    },
  };
}

export function regressionReport(fit: HjortGladRegressionResult, context: Setting): Report {
  const { columns: names = [], response, start, grid, at } = fit;
  const bandwidths = [fit.bandwidth].flat().map((h) => formatNumber(h));
  const ends =
    grid &&
    [0, grid.x.length - 1].map(
      (k) => `${formatNumber(grid.regression[k])} at ${names[0]} = ${formatNumber(grid.x[k], 6)}`,
    );
  const shown = grid
    ? [...new Set([0, 1, 2, 3, 4, 5, 6, 7, 8].map((k) => Math.round((k * (grid.x.length - 1)) / 8)))]
    : [];
  const columns = [names.join(", "), `Mean of ${response}`, "Start"];
  return {
    answer: ends
      ? `The estimated mean of ${response} runs from ${ends[0]} to ${ends[1]} (n = ${formatNumber(fit.n)}).`
      : `The mean of ${response} was estimated from ${subjectOf(fit)} (n = ${formatNumber(fit.n)}).${at ? "" : " Give --at to see its values."}`,
    blocks: [
      `The start is ${start.family}, fitted by least squares. The kernel is ${fit.kernel}, with ${bandwidths.length > 1 ? "bandwidths" : "a bandwidth"} of ${inWords(bandwidths)}, ${fit.bandwidthRule ? "from leave-one-out cross-validation" : "as given"}.`,
      {
        heading: "The start",
        columns: ["Term", "Estimate"],
        rows: start.coefficients.map(({ term, estimate }) => [term, estimate]),
      },
      at
        ? {
            heading: "At the points asked for",
            columns,
            rows: at.map((point, k) => [[point].flat().join(", "), fit.regression?.[k], fit.startRegression?.[k]]),
          }
        : grid && {
            heading: "Across the data",
            columns,
            rows: shown.map((k) => [formatNumber(grid.x[k], 6), grid.regression[k], grid.startRegression[k]]),
          },
    ],
    figure: (kit) => [panel(kit, fit, context)],
  };
}

import type { RenderFunction } from "@observablehq/plot";
import type { Count, Variable } from "@x/core";
import type { Panel } from "../../../figure/panel.js";
import type { FigureKit } from "../../../report/report.js";

/** A two-way table in which some cells cannot occur. */
interface OpenTable {
  readonly title: string;
  readonly variables: readonly Variable[];
  readonly observed: readonly (readonly Count[])[];
  readonly residuals: readonly (readonly (number | null)[])[];
  /** Pearson residuals vary less than adjusted ones, so they get finer shades, and are written in place of the counts. */
  readonly isPearson?: boolean;
  /** The block that a cell belongs to, or −1. Blocks are outlined. */
  readonly blockOf?: (row: number, column: number) => number;
}

/** A heat map of residuals, with structural zeros hatched. A cell that has no residual is shaded as one of 0. */
export function openCellMap({ residualMap, COLORS }: FigureKit, table: OpenTable): Panel {
  const { title, variables, observed, residuals, isPearson, blockOf } = table;
  const [cells, shades] = [observed.flat(), residuals.flat().map((residual) => residual ?? 0)];
  const panel = residualMap({
    title,
    variables,
    counts: isPearson
      ? shades.map((residual) => Number(residual.toFixed(2)))
      : cells.map((count) => (count === "-" ? 0 : count)),
    residuals: shades.map((residual, cell) => (cells[cell] === "-" ? null : residual * (isPearson ? 2 : 1))),
  });
  const overlay: RenderFunction = (_index, { x, y, scales }, _values, _dimensions, { document }) => {
    const [across, down] = [scales.x, scales.y].map((scale) => ({
      count: Array.from(scale?.domain ?? []).length,
      step: scale?.step ?? 0,
      size: scale?.bandwidth ?? 0,
    }));
    const block = (i: number, j: number): number =>
      blockOf && i >= 0 && j >= 0 && i < down.count && j < across.count ? blockOf(i, j) : -1;
    const [hatches, outlines]: string[][] = [[], []];
    for (let i = 0; i < down.count; i++) {
      for (let j = 0; j < across.count; j++) {
        const [left, top] = [x?.(j), y?.(i)];
        if (observed[i][j] === "-") hatches.push(hatch(left, top, across.size, down.size));
        if (block(i, j) < 0) continue;
        const [x1, y1] = [left - (across.step - across.size) / 2, top - (down.step - down.size) / 2];
        const [x2, y2] = [x1 + across.step, y1 + down.step];
        if (block(i - 1, j) !== block(i, j)) outlines.push(line(x1, y1, x2, y1));
        if (block(i + 1, j) !== block(i, j)) outlines.push(line(x1, y2, x2, y2));
        if (block(i, j - 1) !== block(i, j)) outlines.push(line(x1, y1, x1, y2));
        if (block(i, j + 1) !== block(i, j)) outlines.push(line(x2, y1, x2, y2));
      }
    }
    const group = document.createElementNS(SVG, "g");
    for (const [lines, color, width] of [
      [hatches, COLORS.grey, "0.7"],
      [outlines, COLORS.ink, "1.5"],
    ] as const) {
      const path = group.appendChild(document.createElementNS(SVG, "path"));
      const attributes = {
        d: lines.join(""),
        stroke: color,
        "stroke-width": width,
        "stroke-linecap": "square",
        fill: "none",
      };
      for (const [name, value] of Object.entries(attributes)) path.setAttribute(name, value);
    }
    return group;
  };
  return {
    ...panel,
    key: isPearson ? panel.key?.map((entry, k) => ({ ...entry, label: FINE_STEPS[k] })) : panel.key,
    title: cells.includes("-") ? `${panel.title}; hatched cells are left out` : panel.title,
    plot: { ...panel.plot, marks: [...(panel.plot.marks ?? []), overlay] },
  };
}

const FINE_STEPS = ["below −2", "−2 to −1", "−1 to 1", "1 to 2", "above 2"];
const SVG = "http://www.w3.org/2000/svg";
const SPACING = 8;

function line(x1: number, y1: number, x2: number, y2: number): string {
  return `M${x1.toFixed(1)},${y1.toFixed(1)}L${x2.toFixed(1)},${y2.toFixed(1)}`;
}

/** The parts within a box of the lines on which x + y is a multiple of the spacing. */
function hatch(left: number, top: number, width: number, height: number): string {
  let path = "";
  for (let reach = SPACING - ((left + top) % SPACING); reach < width + height; reach += SPACING) {
    const [along, down] = [Math.min(reach, width), Math.min(reach, height)];
    path += line(left + along, top + reach - along, left + reach - down, top + down);
  }
  return path;
}

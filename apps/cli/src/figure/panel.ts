import type { PlotOptions } from "@observablehq/plot";

/** One entry of a panel's key. */
export interface Key {
  readonly label: string;
  readonly color: string;
  /** A filled square by default. */
  readonly symbol?: "line" | "dashed" | "dot";
}

/** One plot of a picture. Panels are stacked, each 720 wide. */
export interface Panel {
  readonly title: string;
  /** For `Plot.plot`, without `title`, `caption` or a `legend`: use the fields here. The height is 300 by default. */
  readonly plot: PlotOptions;
  readonly key?: readonly Key[];
  /** Lines of text under the key. */
  readonly notes?: readonly string[];
  /** Set if the marks are placed in pixels: the same panel, laid out for another width. */
  readonly atWidth?: (width: number) => Panel;
  /** Two such panels in a row stand side by side. */
  readonly isHalf?: boolean;
  /** Shown in the HTML report, and left out of `--plot`. */
  readonly isExtra?: boolean;
}

export const WIDTH = 720;

/** After Okabe and Ito (2008), so that colour-blind readers can tell them apart. */
export const COLORS = {
  main: "#0072b2",
  accent: "#d55e00",
  ink: "#1b1f24",
  grey: "#8b939c",
  light: "#dde1e6",
  series: ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5195", "#6b6b00", "#1b1f24"],
} as const;

/** About how wide text is at the size of the axes' labels. */
export function textWidth(text: string): number {
  return 7 * [...text].length;
}

/** Text cut to a width, with an ellipsis. */
export function fitText(text: string, width: number): string {
  return textWidth(text) <= width ? text : `${[...text].slice(0, Math.max(1, Math.floor(width / 7) - 1)).join("")}…`;
}

/** The scale and margin for categories along the foot of a panel, where x is a category's position from 0. */
export function categoryAxis(
  labels: readonly string[],
  label: string | null,
  width: number = WIDTH - 90,
): Pick<PlotOptions, "x" | "marginBottom"> {
  const room = width / labels.length;
  const longest = Math.min(
    130,
    labels.reduce((most, text) => Math.max(most, textWidth(text)), 0),
  );
  const every = Math.ceil(16 / room);
  const isSlanted = longest > room * every - 6;
  const domain = labels.map((_, i) => i);
  const tickFormat = (i: number): string => fitText(labels[i], isSlanted ? 130 : room * every);
  const x = {
    type: "band" as const,
    domain,
    ticks: domain.filter((i) => i % every === 0),
    tickFormat,
    tickRotate: isSlanted ? -40 : 0,
    label,
    padding: room > 6 ? 0.25 : 0,
  };
  return { x, marginBottom: (isSlanted ? 0.65 * longest + 26 : 26) + (label ? 20 : 0) };
}

/** The scale, margin and height for categories down the side of a panel, where y is a category's position from 0. */
export function categoryRows(
  labels: readonly string[],
  rowHeight: number = 22,
): Pick<PlotOptions, "y" | "marginLeft" | "height"> {
  const longest = Math.min(
    240,
    labels.reduce((most, text) => Math.max(most, textWidth(text)), 0),
  );
  const every = Math.ceil((14 * labels.length) / 1200);
  const domain = labels.map((_, i) => i);
  const y = {
    type: "band" as const,
    domain,
    ticks: domain.filter((i) => i % every === 0),
    tickFormat: (i: number) => fitText(labels[i], 240),
    label: null,
  };
  return { y, marginLeft: longest + 16, height: Math.min(1200, rowHeight * labels.length) + 70 };
}

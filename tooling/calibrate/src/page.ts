// The generated parts of docs/calibration.md.
import { describeMachine, markdownTable } from "@x/pages";
import { isStudy } from "./catalogue.js";
import { type Row, tableOf } from "./rows.js";
import type { Outcome } from "./run.js";
import type { Simulation } from "./study.js";

export interface Finished {
  readonly simulation: Simulation;
  readonly outcome: Outcome;
}

function sections(finished: readonly Finished[]): string {
  return finished
    .map(({ simulation, outcome }) => {
      const { header, rows } = tableOf(simulation, outcome);
      return `### ${simulation.name.replaceAll("*", "\\*")}\n\n${markdownTable(
        header,
        rows.map(({ cells }) => cells),
      )}`;
    })
    .join("\n\n");
}

export function pageRegions(finished: readonly Finished[]): Record<string, string> {
  const studies = finished.filter(({ simulation }) => isStudy(simulation));
  const reproductions = finished.filter(({ simulation }) => !isStudy(simulation));
  const [rates, figures] = [studies, reproductions].map((list) =>
    list.flatMap(({ simulation, outcome }) => tableOf(simulation, outcome).rows),
  );
  const count = (rows: readonly Row[], column: number, verdict: string): number =>
    rows.filter(({ verdicts }) => verdicts[column] === verdict).length;
  const summary = ["Size", "Coverage"].flatMap((kind) =>
    [1, 0].map((column) => {
      const rows = rates.filter(({ cells }) => cells[0].startsWith(kind));
      const label = `${kind === "Size" ? "Tests" : "Intervals"}, ${column === 1 ? "large" : "small"} samples`;
      return [
        label,
        ...["holds", "warns", "bounded", "fails", "not a default"].map((verdict) => count(rows, column, verdict)),
      ];
    }),
  );
  const minutes = finished.reduce((total, { outcome }) => total + outcome.seconds, 0) / 60;
  const [same, differing, failing] = ["holds", "differs", "fails"].map((verdict) => count(figures, 0, verdict));
  return {
    machine: `Run on ${describeMachine()}, in ${Math.round(minutes)} CPU minutes.`,
    summary: [
      markdownTable(
        [
          `${studies.length} studies`,
          "In the band",
          "Outside, and warned",
          "Below, as a bound",
          "Outside",
          "Not defaults",
        ],
        summary,
      ),
      `Of ${figures.length} figures from other simulations, ${same} reproduce and ${differing + failing} do not.`,
    ].join("\n\n"),
    studies: sections(studies),
    reproductions: sections(reproductions),
  };
}

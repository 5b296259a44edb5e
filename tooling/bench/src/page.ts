// The generated parts of docs/speed.md that come from the workloads.
import { mean } from "@x/core";
import { describeMachine, markdownTable } from "@x/pages";
import { type Outcome, WAYS } from "./compare.js";
import { HEADERS, round, rowOf, speedRatio } from "./rows.js";
import type { Workload } from "./workload.js";

export interface Timed {
  readonly workload: Workload;
  readonly outcome: Outcome;
}

function summaryRow(timed: readonly Timed[], way: "compute" | "file", isBaseline: boolean): unknown[] {
  const ratios = timed
    .filter(({ workload }) => !!workload.peer?.isBaseline === isBaseline)
    .flatMap(({ outcome: { [way]: contest } }) => (contest && speedRatio(contest)) ?? []);
  return [
    `${way === "compute" ? "Computation" : "File to answer"}, against ${isBaseline ? "baselines" : "peers"}`,
    ratios.length,
    round(Math.exp(mean(ratios.map(Math.log)))),
    `${round(Math.min(...ratios))} to ${round(Math.max(...ratios))}`,
    ratios.filter((ratio) => ratio < 1).length,
  ];
}

export function workloadRegions(timed: readonly Timed[]): Record<string, string> {
  const versions = timed.flatMap(({ outcome }) =>
    [outcome.compute, outcome.file].flatMap((one) => one?.theirs?.versions ?? []),
  );
  const tables = WAYS.map((way) => {
    const rows = timed.map(({ workload, outcome }) => rowOf(way, workload, outcome)).filter((row) => row !== undefined);
    return [way, markdownTable(HEADERS[way], rows)];
  });
  const summary = [false, true].flatMap((isBaseline) => [
    summaryRow(timed, "compute", isBaseline),
    summaryRow(timed, "file", isBaseline),
  ]);
  return {
    machine: `Measured on ${describeMachine()}. Peers: ${[...new Set(versions)].sort((a, b) => a.localeCompare(b)).join(", ")}.`,
    summary: markdownTable(["", "Workloads", "Times faster, geometric mean", "Range", "Slower"], summary),
    ...Object.fromEntries(tables),
  };
}

// How an outcome reads in each table.
import type { Contest, Outcome, Way } from "./compare.js";
import type { Workload } from "./workload.js";

/** Growth misses when it is this much over what the algorithm needs; larger data fall out of the caches. */
const GROWTH_MARGIN = 1.5;
/** Less memory than this is the compiler's and the collector's, not the workload's. */
const LEAST_MEGABYTES = 20;

export const round = (value: number): string => String(Number(value.toPrecision(2)));

const RIVAL = ["Peer", "Peer, s", "MB", "Times faster"];
export const HEADERS: Record<Way, string[]> = {
  compute: ["Workload", "xstat, s", "First call, s", "MB", ...RIVAL],
  file: ["Workload", "xstat, s", "MB", ...RIVAL],
  growth: ["Workload", "Ten times the", "Time, s", "Factor", "Needs", "Added MB", "Factor", "Needs"],
};

export function speedRatio({ ours, theirs }: Contest): number | undefined {
  return theirs && theirs.seconds / ours.seconds;
}

function timeCell(seconds: number, target: number | undefined): string {
  if (target === undefined) return round(seconds);
  return `${round(seconds)} (${seconds > target ? "**misses**" : "aim"} ${target})`;
}

function rivalCells({ peer }: Workload, contest: Contest): string[] {
  const [{ theirs, agrees }, ratio] = [contest, speedRatio(contest)];
  if (!peer) return ["", "", "", ""];
  const name = (peer.isBaseline ? "Baseline: " : "") + peer.name;
  if (!theirs || !ratio) return [`${name} (not run)`, "", "", ""];
  const verdict = !agrees ? "**answers differ**" : ratio < 1 ? `**${round(ratio)}**` : round(ratio);
  return [name, round(theirs.seconds), theirs.megabytes.toFixed(0), verdict];
}

function growthCells({ growth: needs }: Workload, { compute, growth }: Outcome): string[] | undefined {
  if (!needs || !compute || !growth) return undefined;
  const factor = (value: number, needed: number): string[] => [
    value > GROWTH_MARGIN * needed ? `**${round(value)}**` : round(value),
    round(needed),
  ];
  const [before, after] = [compute.ours, growth].map(({ addedMegabytes }) => Math.max(addedMegabytes, LEAST_MEGABYTES));
  return [
    needs.of,
    round(growth.seconds),
    ...factor(growth.seconds / compute.ours.seconds, needs.time),
    growth.addedMegabytes.toFixed(0),
    ...factor(after / before, needs.memory),
  ];
}

/** A workload's row in one table, if it was run in that way. */
export function rowOf(way: Way, workload: Workload, outcome: Outcome): string[] | undefined {
  const { compute, file } = outcome;
  const cells = {
    compute: compute && [
      timeCell(compute.ours.seconds, workload.target),
      round(compute.ours.firstSeconds),
      compute.ours.megabytes.toFixed(0),
      ...rivalCells(workload, compute),
    ],
    file: file && [
      timeCell(file.ours.seconds, workload.file?.target),
      file.ours.megabytes.toFixed(0),
      ...rivalCells(workload, file),
    ],
    growth: growthCells(workload, outcome),
  }[way];
  return cells && [workload.name, ...cells];
}

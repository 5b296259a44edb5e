// Which rows an estimate uses, and which strata and PSUs those rows reach. No row ever leaves the design.
import { droppedRows, quoteList, type Warning, XstatError } from "@x/core";
import type { Coded } from "./codes.js";
import type { Design } from "./design.js";
import type { Stage } from "./stages.js";

/** A numeric column, with NaN for a missing value. */
export interface Measured {
  readonly name: string;
  readonly values: Float64Array;
}

/** The rows that an analysis uses. */
export interface UsedRows {
  /** 0 for a used row and −1 for any other, ready to be split into groups. */
  readonly codes: Int32Array;
  readonly n: number;
  /** How many rows of the subset have weight, and the columns in which some of them have no value. */
  readonly eligible: number;
  readonly incomplete: readonly string[];
  readonly warnings: Warning[];
}

/** How far each domain reaches in a design. */
export interface Coverage {
  /** Each domain's degrees of freedom, and those of all the domains together. */
  readonly dfs: readonly number[];
  readonly df: number;
  /** The factor on each domain's first-stage deviations. It is 0 where `average` has nothing to average. */
  readonly scales: Float64Array;
  /** For `adjust`: the domains that each lonely stratum holds, and the PSUs in all of each domain's strata. */
  readonly lonely: ReadonlyMap<number, readonly number[]>;
  readonly psuCounts: Float64Array;
}

/** The rows of the subset that have weight and a value in every column. */
export function usedRows(design: Design, columns: readonly (Coded | Measured)[]): UsedRows {
  const { weights, inside, summary } = design;
  const codes = new Int32Array(weights.length);
  const eligible = codes.length - (inside || summary.zeroWeightCount > 0 ? dropIneligible(codes, design) : 0);
  let n = eligible;
  const incomplete: string[] = [];
  for (const column of columns) {
    const dropped = "codes" in column ? dropUncoded(codes, column.codes) : dropMissing(codes, column.values);
    if (dropped > 0) incomplete.push(column.name);
    n -= dropped;
  }
  if (n > 0) return { codes, n, eligible, incomplete, warnings: droppedRows(eligible - n, eligible, incomplete) };
  const cause =
    eligible === 0 ? "every row of the subset has weight 0" : `each has a missing value in ${quoteList(incomplete)}`;
  throw new XstatError(
    "degenerate-data",
    `No row is left to analyse: ${cause}. Check the columns${inside ? " and `subset`" : ""}.`,
  );
}

function dropIneligible(used: Int32Array, { weights, inside }: Design): number {
  let dropped = 0;
  for (let row = 0; row < used.length; row++) {
    if (weights[row] > 0 && (!inside || inside[row] === 1)) continue;
    used[row] = -1;
    dropped++;
  }
  return dropped;
}

function dropUncoded(used: Int32Array, codes: Int32Array): number {
  let dropped = 0;
  for (let row = 0; row < used.length; row++) {
    if (codes[row] >= 0 || used[row] < 0) continue;
    used[row] = -1;
    dropped++;
  }
  return dropped;
}

function dropMissing(used: Int32Array, values: Float64Array): number {
  let dropped = 0;
  for (let row = 0; row < used.length; row++) {
    if (!Number.isNaN(values[row]) || used[row] < 0) continue;
    used[row] = -1;
    dropped++;
  }
  return dropped;
}

/** Counts each domain's strata and PSUs, and applies the rule for lonely PSUs. `domains` is −1 on unused rows. */
export function coverageOf(design: Design, domains: Int32Array, count: number): Coverage {
  const { fixedDf, lonelyPsu, stages, postStrata, replicates } = design;
  const [scales, psuCounts] = [new Float64Array(count).fill(1), new Float64Array(count)];
  const [dfs, strata, lonelyCounts] = [0, 0, 0].map(() => new Array<number>(count).fill(0));
  const lonely = new Map<number, readonly number[]>();
  let df = 0;
  if (stages.length > 0) {
    const { firstUnit, fractions } = stages[0];
    const { starts, entries } = domainsByUnit(stages[0], domains, count);
    const lastUnit = new Int32Array(count).fill(-1);
    const everyDomain = dfs.map((_, domain) => domain);
    for (let h = 0; h < fractions.length; h++) {
      const [first, end] = [firstUnit[h], firstUnit[h + 1]];
      const present: number[] = [];
      let lastUsed = -1;
      for (let unit = first; unit < end; unit++) {
        for (let i = starts[unit]; i < starts[unit + 1]; i++) {
          const domain = entries[i];
          if (domain < 0 || lastUnit[domain] === unit) continue;
          if (lastUnit[domain] < first) present.push(domain);
          else dfs[domain]++;
          lastUnit[domain] = unit;
          if (lastUsed >= 0 && lastUsed < unit) df++;
          lastUsed = unit;
          if (count === 1) break;
        }
      }
      // Post-stratification gives every row a score, so every stratum takes part in every domain's variance.
      const reached = postStrata && end > first ? everyDomain : present;
      const isLonely = end - first === 1 && fractions[h] < 1;
      if (isLonely && reached.length > 0) lonely.set(h, reached);
      for (const domain of reached) {
        strata[domain]++;
        psuCounts[domain] += end - first;
        if (isLonely) lonelyCounts[domain]++;
      }
    }
  }
  if (lonely.size > 0 && (lonelyPsu === "fail" || (lonelyPsu === "adjust" && replicates)))
    refuseLonely(design, [...lonely.keys()]);
  if (lonelyPsu === "average") {
    lonelyCounts.forEach((lone, d) => {
      if (lone > 0) scales[d] = lone < strata[d] ? Math.sqrt(strata[d] / (strata[d] - lone)) : 0;
    });
  }
  if (lonelyPsu !== "adjust") lonely.clear();
  return { dfs: fixedDf === undefined ? dfs : dfs.fill(fixedDf), df: fixedDf ?? df, scales, lonely, psuCounts };
}

/** The domains of each unit, perhaps with repeats and −1, from `entries[starts[unit]]` on. */
function domainsByUnit(
  { unitOf, parentOf, order }: Stage,
  domains: Int32Array,
  count: number,
): { starts: Int32Array; entries: Int32Array } {
  const units = parentOf.length;
  if (units * count > domains.length) {
    const { starts, rows } = order();
    const entries = new Int32Array(rows.length);
    for (let i = 0; i < rows.length; i++) entries[i] = domains[rows[i]];
    return { starts, entries };
  }
  const [starts, entries] = [new Int32Array(units + 1), new Int32Array(units * count).fill(-1)];
  for (let unit = 0; unit <= units; unit++) starts[unit] = unit * count;
  for (let row = 0, left = entries.length; row < domains.length && left > 0; row++) {
    if (domains[row] < 0 || entries[unitOf[row] * count + domains[row]] >= 0) continue;
    entries[unitOf[row] * count + domains[row]] = domains[row];
    left--;
  }
  return { starts, entries };
}

function refuseLonely({ strata, replicates }: Design, lonely: readonly number[]): never {
  if (strata.length === 1) {
    throw new XstatError(
      "degenerate-data",
      "The design has a single PSU, so no variance can be estimated, whatever `lonelyPsu` says. Check `clusters`.",
    );
  }
  const names = quoteList(
    lonely.map((h) => strata[h]),
    10,
  );
  const subject = lonely.length === 1 ? `The stratum ${names} has` : `The strata ${names} each have`;
  const rules = replicates
    ? "average or certainty (adjust does not go with replicates)"
    : "adjust, average or certainty";
  const reason = `${subject} a single PSU, which gives no variance. Set \`lonelyPsu\` to ${rules}, or merge strata. If rows were filtered out, use the whole file with \`subset\`.`;
  throw new XstatError("degenerate-data", reason);
}

/** Refuses to test on a design that leaves no degrees of freedom. */
export function requireDf({ df }: Coverage): void {
  if (df >= 1) return;
  const reason = `The design has ${df} degrees of freedom for these rows (their PSUs less their strata), and a test needs at least 1. Widen \`subset\`, or check \`strata\` and \`clusters\`.`;
  throw new XstatError("degenerate-data", reason);
}

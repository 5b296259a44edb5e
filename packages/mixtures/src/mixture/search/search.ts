import { runJob, sum, type WorkOptions } from "@x/core";
import { stepEm } from "../em/climb.js";
import { type CovarianceModel, countParameters } from "../em/models.js";
import { emptyPool } from "../em/pool.js";
import { type Failure, type Fit, type Problem, type Setting, type Statistics, survives } from "../em/state.js";
import { finish, ROUGH, race, type Standing } from "./race.js";
import { coarseToFine } from "./reduce.js";
import { partitionStarts, splitStarts } from "./starts.js";

export const CRITERIA = ["bic", "icl", "aic"] as const;

/** The score that picks among mixtures. */
export type MixtureCriterion = (typeof CRITERIA)[number];

/** What to search. */
interface Plan {
  /** Rising. */
  readonly counts: readonly number[];
  readonly models: readonly CovarianceModel[];
  readonly criterion: MixtureCriterion;
  readonly seed: number;
  /** The only start to use, for the only count. */
  readonly start?: Statistics;
  /** Leave even the leaders within 0.005 of their limits, which is enough for a bootstrap. */
  readonly isRough?: boolean;
}

/** One pair of a count and a model. */
export interface Entry extends Standing {
  readonly componentCount: number;
  readonly model: CovarianceModel;
  readonly isPolished?: boolean;
}

/** Well inside the promised 1e-6, which costs a few more steps and leaves the parameters good to many digits. */
const FINE = 1e-8;

/** Up to this many rows or bins, every candidate is climbed as finely as the leaders. */
const MOST_CHEAP = 5000;

/** A candidate this far behind cannot win, however its last digits turn out. */
const OUT_OF_RUNNING = 20;

/** Every candidate's best fit to all rows, by count and then by model. */
export function search(setting: Setting, plan: Plan, work: WorkOptions): Entry[] {
  const levels = plan.start ? [setting] : coarseToFine(setting, plan.seed);
  let entries = explore(levels[0], plan, work);
  const advance = (stage: string, chosen: readonly Entry[], step: (entry: Entry) => Entry): void => {
    const outputs = runJob(stage, { partCount: chosen.length, run: (part) => step(chosen[part]) }, work);
    entries = entries.map((entry) => outputs[chosen.indexOf(entry)] ?? entry);
  };
  const polish = (entry: Entry): Entry => ({ ...settle(setting, entry, FINE), isPolished: true });
  // Needless components make plateaus, on which a rough climb stops. They are crossed wherever steps are cheap, unless
  // only degenerate peaks lie beyond.
  const isCheap = ({ points }: Setting): boolean => !plan.isRough && points.weights.length <= MOST_CHEAP;
  const ifSound = (entry: Entry): Entry | undefined => (entry.fits.length > 0 ? entry : undefined);
  const finishOn = (entry: Entry, level: Setting): Entry =>
    (isCheap(level) ? ifSound(carryOver(entry, level, FINE)) : undefined) ?? carryOver(entry, level, ROUGH);
  if (levels.length > 1) advance("Fitting to all rows", entries, (entry) => levels.slice(1).reduce(finishOn, entry));
  else if (isCheap(setting)) advance("Finishing", entries, (entry) => ifSound(polish(entry)) ?? entry);
  while (!plan.isRough) {
    const close = [plan.criterion, "bic" as const].flatMap((criterion) => {
      const values = entries.map((entry) => scoreOf(setting, entry)?.[criterion] ?? Infinity);
      return entries.filter((_, i) => values[i] < Math.min(...values) + OUT_OF_RUNNING);
    });
    const rough = [...new Set(close)].filter((entry) => !entry.isPolished);
    if (rough.length === 0) break;
    advance("Polishing the leaders", rough, polish);
  }
  emptyPool();
  return entries;
}

/** The scores of a candidate's best fit on the working scale, if it has one. */
export function scoreOf(
  { points, logSides }: Setting,
  { componentCount, model, fits: [fit] }: Entry,
): Record<MixtureCriterion | "logLikelihood", number> | undefined {
  if (!fit) return undefined;
  const { logLikelihood, doubt, statistics } = fit;
  const parameterCount = countParameters(model, componentCount, points.dimension, logSides !== undefined);
  const bic = -2 * logLikelihood + parameterCount * Math.log(sum(statistics.sizes));
  return { logLikelihood, bic, aic: -2 * logLikelihood + 2 * parameterCount, icl: bic + 2 * doubt };
}

/** The problem that an entry is a solution of. */
export function problemOf(setting: Setting, { model, componentCount }: Omit<Entry, "fits">): Problem {
  return { ...setting, model, componentCount };
}

/** Goes up through the counts, since each starts from the splits of the one below, whether that was asked for or not. */
function explore(setting: Setting, { counts, models, seed, start }: Plan, work: WorkOptions): Entry[] {
  const least = setting.points.labels?.reduce((most, label) => Math.max(most, label + 1), 1) ?? 1;
  const entries: Entry[] = [];
  let below: Entry[] = [];
  for (let count = least; count <= counts[counts.length - 1]; count++) {
    const isAsked = counts.includes(count);
    if (!isAsked && (start || (count > 9 && !counts.includes(count + 1)))) continue;
    const stage = `Fitting ${count} ${count === 1 ? "component" : "components"}`;
    const forEachModel = (run: (problem: Problem, m: number) => Standing): Entry[] => {
      const named = models.map((model) => ({ model, componentCount: count }));
      const job = { partCount: models.length, run: (m: number) => run(problemOf(setting, named[m]), m) };
      return runJob(stage, job, work).map((standing, m) => ({ ...named[m], ...standing }));
    };
    const shared = start ? [start] : partitionStarts(setting, count, seed);
    const own = forEachModel((problem, m) => {
      const smaller = below[m]?.componentCount === count - 1 ? below[m].fits[0] : undefined;
      const splits = smaller ? splitStarts(setting, smaller.statistics, problem.model[0] === "V") : [];
      const starts = [...shared, ...splits].map((statistics) => ({ statistics }));
      let standing = race(problem, starts, isAsked ? 3 : 1);
      // On a small sample most starts end in a degenerate peak, though a sound one may exist.
      for (let round = 1; round <= 3 && isAsked && !start && standing.fits.length === 0; round++) {
        const more = partitionStarts(setting, count, seed, round).map((statistics) => ({ statistics }));
        standing = race(problem, more, 1, standing);
      }
      return standing;
    });
    const borrow = (problem: Problem, m: number): Standing => {
      const starts = own.flatMap(({ fits: [fit] }, other) =>
        fit && other !== m ? { statistics: fit.statistics } : [],
      );
      return race(problem, starts, 1, own[m]);
    };
    below = models.length > 1 && count > 1 && !start ? forEachModel(borrow) : own;
    if (isAsked) entries.push(...below);
  }
  return entries;
}

/** Ranks a candidate's fits again on a finer level, and finishes the best there. */
function carryOver(entry: Entry, level: Setting, tolerance: number): Entry {
  const problem = problemOf(level, entry);
  const total = sum(level.points.weights);
  const fits = entry.fits.map(({ statistics: { sizes, means, scatters }, ...fit }) => {
    const factor = total / sum(sizes);
    const statistics = { sizes: sizes.map((n) => n * factor), means, scatters: scatters.map((w) => w * factor) };
    return { ...fit, statistics };
  });
  if (level.points.dimension === 1 && !level.points.labels) return settle(level, { ...entry, fits }, tolerance);
  const tried = fits.map((fit) => stepEm(problem, fit, 2)).filter((fit) => survives(fit));
  return settle(level, { ...entry, fits: tried.sort((a, b) => b.objective - a.objective) }, tolerance);
}

/** Finishes the best fit, or the next if that one is discarded on the way. */
function settle(setting: Setting, entry: Entry, tolerance: number): Entry {
  let failure: Failure | undefined = entry.failure;
  for (const [i, start] of entry.fits.entries()) {
    const fit: Fit | Failure = finish(problemOf(setting, entry), start, tolerance);
    if (survives(fit)) return { ...entry, fits: [fit, ...entry.fits.slice(i + 1)] };
    failure = fit;
  }
  return { ...entry, fits: [], failure };
}

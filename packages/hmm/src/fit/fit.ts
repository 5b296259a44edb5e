import { type Warning, XstatError } from "@x/core";
import { toSymbols } from "../chain/symbols.js";
import type { PrecipitationData } from "../record/columns.js";
import { describeGroup, gather, groupSkipped, type HmmGroups } from "../record/groups.js";
import { type Part, splitRecord } from "../record/record.js";
import type { Season } from "../record/series.js";
import { FEWEST_WET_DAYS } from "./bootstrap.js";
import { describeSize } from "./doubts.js";
import { countParameters, type HmmFitResult, type Task, toResult } from "./result.js";
import { solve } from "./search.js";
import { checkSettings, type HmmFitOptions, type Settings } from "./settings.js";

/**
 * Fits a hidden Markov model to daily precipitation, by the variational Bayes of Majumder, Neerchal and Mehta or by
 * Baum–Welch, and chooses the numbers of states and components. With `by` or several seasons, each has its own fit
 * in `groups`.
 *
 * @example
 * const fit = fitHmm([0, 3, 0, "T", 8, 1, null, 0, 2, 6, 0, 0], { states: 1, components: 1 });
 * fit.states[0].dryProbability; // => 7 / 13
 * fit.states[0].components[0].rate; // => 7 / 24
 */
export function fitHmm(
  data: PrecipitationData,
  options?: HmmFitOptions & { readonly by?: undefined; readonly months?: readonly number[] },
): HmmFitResult;
export function fitHmm(
  data: PrecipitationData,
  options: HmmFitOptions & { readonly by: string },
): HmmGroups<HmmFitResult>;
export function fitHmm(data: PrecipitationData, options?: HmmFitOptions): HmmFitResult | HmmGroups<HmmFitResult>;
export function fitHmm(data: PrecipitationData, options: HmmFitOptions = {}): HmmFitResult | HmmGroups<HmmFitResult> {
  const settings = checkSettings(options);
  if (options.months !== undefined && options.date === undefined) {
    throw new XstatError("invalid-option", "`months` needs dates. Name their column with `date`.");
  }
  const record = splitRecord(data, options, () => settings.seasons);
  const { tasks, warnings } = planTasks(record.parts, settings, options.by !== undefined);
  const solutions = solve(
    tasks.flatMap(({ problems }) => problems),
    settings,
    options,
  );
  const fits = tasks.map((task) => toResult(task, solutions.splice(0, task.problems.length), settings, options));
  return gather(fits, record.isGrouped, [...record.warnings, ...warnings]);
}

function planTasks(
  parts: readonly Part<Season>[],
  settings: Settings,
  maySkip: boolean,
): { tasks: Task[]; warnings: Warning[] } {
  const tasks: Task[] = [];
  const warnings: Warning[] = [];
  for (const [i, part] of parts.entries()) {
    const task = planTask(part, settings);
    if (typeof task !== "string") tasks.push(task);
    else if (maySkip && (tasks.length > 0 || i < parts.length - 1))
      warnings.push(groupSkipped(part.series.summary, task));
    else {
      const others = warnings.length > 0 ? " The other stations have too few as well." : "";
      throw new XstatError(
        "degenerate-data",
        `No model can be fitted to ${describeGroup(part.series.summary)}: ${task}${others}`,
      );
    }
  }
  return { tasks, warnings };
}

/** The candidates that a station and season can bear, or the reason why there are none. */
function planTask({ series, warnings }: Part<Season>, { sizes, family }: Settings): Task | string {
  const { wetDays, wetThreshold } = series.summary;
  if (wetDays < FEWEST_WET_DAYS) {
    const remedy = wetThreshold > 0 ? "Use more days, or a lower `wetThreshold`." : "Use more days.";
    return `it has ${wetDays} wet day${wetDays === 1 ? "" : "s"}, and ${FEWEST_WET_DAYS} are needed. ${remedy}`;
  }
  const skipped = sizes.filter((size) => countParameters(size, family) > wetDays);
  if (skipped.length === sizes.length) {
    return `every candidate has more parameters than its ${wetDays} wet days. Ask for fewer \`states\` or \`components\`.`;
  }
  const symbols = toSymbols(series.amounts, series.bounds, wetThreshold);
  const message = `Candidates with more parameters than the ${wetDays} wet days were skipped: ${skipped.map(describeSize).join("; ")}.`;
  return {
    series,
    problems: sizes.filter((size) => !skipped.includes(size)).map((size) => ({ symbols, size })),
    warnings: skipped.length > 0 ? [...warnings, { code: "candidate-skipped", message }] : warnings,
  };
}

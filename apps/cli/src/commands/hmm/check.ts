import { type CheckedValue, checkHmm, type HmmCheckOptions, type HmmCheckResult } from "@x/hmm";
import { defineCommand } from "../../command/command.js";
import { FLAGS, numberFlag } from "../../command/flags.js";
import { formatPercent, plural } from "../../report/format.js";
import type { Cell } from "../../report/report.js";
import { checkPanels } from "./parts/check-panels.js";
import { MODEL_FILE_FLAG, RECORD_DETAILS, RECORD_FLAGS, recordInput, UNCERTAINTY_FLAG } from "./parts/record.js";
import {
  describeRecord,
  groupsOf,
  heading,
  MONTH_NAMES,
  type Outcome,
  STATISTIC_LABELS,
  statisticsTables,
} from "./parts/words.js";

const MOST_NAMED = 4;

export default defineCommand<HmmCheckOptions, Outcome<HmmCheckResult>>({
  summary: "check a model's spells, totals and extremes against a record",
  details: `${RECORD_DETAILS} The model is simulated on the record's own calendar, with the same days missing.`,
  example: "example:seattle.csv --date date --model-file example:seattle-model.json",
  flags: {
    modelFile: MODEL_FILE_FLAG,
    ...RECORD_FLAGS,
    resamples: numberFlag("how many realizations to simulate (default: 199)", "B"),
    parameterUncertainty: UNCERTAINTY_FLAG,
    confidence: numberFlag("the share of realizations between the limits (default: 0.95)", "P"),
    seed: FLAGS.seed,
  },
  ownsBy: true,
  input: recordInput,
  analyse: checkHmm,
  heading,
  report(result) {
    const [check] = groupsOf(result);
    const level = formatPercent(check.confidence);
    const columns = ["", "Observed", "Simulated", `${level} lower`, `${level} upper`, "p-value", "Model is"];
    return {
      answer: answer(check),
      blocks: [
        describeRecord(check),
        ...statisticsTables(check.statistics, columns, cells),
        check.byMonth.some(({ meanTotal }) => meanTotal.observed !== null) && {
          heading: "Mean monthly totals",
          columns,
          rows: check.byMonth.map(({ month, meanTotal }) => [MONTH_NAMES[month - 1], ...cells(meanTotal)]),
          note: "A model has no seasons within its months. If several of them fail, fit shorter seasons with --months.",
        },
        "The p-values are not adjusted for their number, and flatter a model that was fitted to this very record.",
      ],
      figure: (kit) => checkPanels(kit, check),
    };
  },
});

/** How the model errs, if the record lies outside its limits. */
function verdict({ observed, lower, upper }: CheckedValue): string | undefined {
  if (observed === null || lower === null || upper === null) return undefined;
  return observed > upper ? "too low" : observed < lower ? "too high" : undefined;
}

function cells(value: CheckedValue): Cell[] {
  const { observed, simulated, lower, upper, pValue } = value;
  return [observed, simulated, lower, upper, { pValue }, verdict(value)];
}

function answer({ statistics, byMonth, resamples, confidence }: HmmCheckResult): string {
  const compared = statistics.filter(({ pValue }) => pValue !== null);
  const missed = compared.filter(verdict);
  const names = missed.map(
    (one) =>
      `${STATISTIC_LABELS[one.name].replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase())} (${verdict(one)})`,
  );
  const months = byMonth.filter(({ meanTotal }) => verdict(meanTotal)).length;
  return [
    `The record lies within the central ${formatPercent(confidence)} of ${plural(resamples, "realization")} on ${compared.length - missed.length} of ${compared.length} statistics.`,
    missed.length > 0 && missed.length <= MOST_NAMED && `The model misses the ${names.join(", ")}.`,
    months > 0 && `The mean total is missed in ${months} of ${plural(byMonth.length, "month")}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

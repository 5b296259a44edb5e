import {
  areWholeCounts,
  checkChoice,
  checkConfidence,
  checkNumber,
  checkOptionNames,
  checkResampling,
  chiSquaredTest,
  type FinitePValues,
  quote,
  quoteList,
  RESAMPLING_OPTIONS,
  type ResamplingOptions,
  sealResult,
  sum,
  type TableData,
  type TabulateOptions,
  type Warning,
  XstatError,
} from "@x/core";
import { powerDivergence } from "../quasi-independence/resample.js";
import type { OpenCells } from "../table/open-cells.js";
import { chooseT, type Deviances } from "./choose-t.js";
import { SQUARE_MODELS, type SquareModel } from "./fit.js";
import { readSquareTables } from "./input.js";
import { MODELS } from "./models.js";
import { edgesOf } from "./pairs.js";
import { resampleSquareTables } from "./resample.js";
import type { GroupedSquareTableResult, SquareSummary, SquareTableResult } from "./result.js";
import { addUp, summariseTable } from "./summary.js";

/** The options of `fitSquareTable`. */
export interface SquareTableOptions extends TabulateOptions, ResamplingOptions {
  /** The default is `"symmetry"`. */
  readonly model?: SquareModel;
  /**
   * The member of the quasi-symmetry family, from 0 (classical, the default) to 1 (Pearsonian). `"profile"` takes the
   * t that fits best; `"consensus"` the one that best serves the worst-fitting group of `by`.
   */
  readonly t?: number | "profile" | "consensus";
  /** A third variable, for a table at each of its levels. They share t and nothing else. */
  readonly by?: string;
  /** The Cressie–Read index of `powerDivergence`. The default is 2/3. */
  readonly lambda?: number;
  /** The level of the intervals and of `tRange`. The default is 0.95. */
  readonly confidence?: number;
}

const OPTIONS = ["vars", "count", "levels", "model", "t", "by", "lambda", "confidence", ...RESAMPLING_OPTIONS] as const;

/**
 * Fits symmetry, marginal homogeneity or a model of asymmetry to units classified twice on one scale, including the
 * quasi-symmetry family of Kateri, Mohammadi and Sturmfels (2015). Rows are matched to columns by label.
 *
 * @example
 * const { tests } = fitSquareTable([[20, 9], [2, 14]]);
 * [tests.pearson.statistic, tests.binomial.pValue]; // => [49 / 11, 134 / 2048]
 */
export function fitSquareTable(data: TableData, options?: SquareTableOptions & { by?: undefined }): SquareTableResult;
export function fitSquareTable(data: TableData, options: SquareTableOptions & { by: string }): GroupedSquareTableResult;
export function fitSquareTable(
  data: TableData,
  options: SquareTableOptions,
): SquareTableResult | GroupedSquareTableResult;
export function fitSquareTable(
  data: TableData,
  options: SquareTableOptions = {},
): SquareTableResult | GroupedSquareTableResult {
  checkOptionNames(options, OPTIONS);
  const { by, lambda } = options;
  const model = checkChoice("model", options.model ?? "symmetry", SQUARE_MODELS);
  const { title, fit, needsOrder, takesT } = MODELS[model];
  const rule = checkT(model, options);
  const confidence = checkConfidence(options.confidence);
  const { resamples } = checkResampling(options);
  const { variables, tables, isOrdered, warnings } = readSquareTables(data, options);
  const [{ levels }] = variables;
  if (needsOrder && !isOrdered) {
    const reason = `The model ${model} depends on the order of the levels (${quoteList(levels)}), and records give none. List them all in order in \`levels\`.`;
    throw new XstatError("invalid-option", reason);
  }
  if (resamples) for (const { counts } of tables) areWholeCounts(counts, { resamples });

  const edges = tables.map(edgesOf);
  const deviances = deviancesOf(tables, model);
  const chosen = typeof rule === "number" ? undefined : chooseT(rule, deviances);
  const t = chosen?.t ?? Number(rule);
  const fits = tables.map((table, g) => fit(table, edges[g], t));
  const request = { model, t, lambda, confidence, isOrdered, resamples };
  const summaries = tables.map((table, g) => summariseTable(table, edges[g], fits[g], request));

  const refit = (drawn: readonly OpenCells[]): typeof fits => {
    const again = typeof rule === "number" ? rule : chooseT(rule, deviancesOf(drawn, model)).t;
    return drawn.map((table) => fit(table, edgesOf(table), again));
  };
  const pValues = resamples
    ? resampleSquareTables(tables, fits, { model, lambda: summaries[0].lambda, fit: refit }, resamples, options)
    : [];
  const details = summaries.map((summary, g) => withResampled(summary.details, pValues[g]));
  const tRange = chosen?.range(confidence) ?? null;
  const settings = {
    method: `${title} in a square table`,
    model,
    variables,
    levels: [...levels],
    lambda: summaries[0].lambda,
    confidence,
    t: takesT ? t : null,
    tRule: typeof rule === "number" ? undefined : rule,
    tRange,
    profile: chosen?.points.map((point) => {
      const groups = deviances(point);
      const pValues = groups.map(({ statistic, df }) => chiSquaredTest(statistic, df).pValue);
      return { t: point, statistic: sum(groups.map(({ statistic }) => statistic)), pValues };
    }),
    converged: fits.every(({ converged }) => converged),
    iterations: fits.reduce((most, { iterations }) => Math.max(most, iterations), 0),
  };
  const doubts = [
    ...warnings,
    ...summaries.flatMap((summary, g) => summary.warnings.map((warning) => inGroup(warning, tables[g].group))),
    ...(chosen && !tRange ? [NO_CONSENSUS] : []),
    ...(rule === "profile" && tRange?.[0] === 0 && tRange[1] === 1 ? [ANY_T] : []),
  ];
  if (by === undefined) return sealResult({ ...settings, ...details[0], warnings: doubts });
  const groups = details.map((detail, g) => ({ group: tables[g].group ?? "", ...detail }));
  return sealResult({ ...settings, by, ...withResampled(addUp(details), pValues.at(-1)), groups, warnings: doubts });
}

const NO_CONSENSUS: Warning = {
  code: "undefined-result",
  message: "At every t the model is rejected in some group, so there is no range for t.",
};

const ANY_T: Warning = {
  code: "small-sample",
  message: "The data allow every t from 0 to 1, so the best one means little. Set `t` beforehand, or leave it at 0.",
};

function checkT(model: SquareModel, { t, by }: SquareTableOptions): NonNullable<SquareTableOptions["t"]> {
  if (t === undefined) return 0;
  const rule =
    typeof t === "string"
      ? checkChoice("t", t, ["profile", "consensus"])
      : checkNumber("t", t, { atLeast: 0, atMost: 1 });
  if (!MODELS[model].takesT) {
    const reason = `\`t\` belongs to quasi-symmetry and quasi-symmetric-independence, not to ${model}. Set \`model\`, or leave it out.`;
    throw new XstatError("invalid-option", reason);
  }
  if (rule === "consensus" && by === undefined) {
    throw new XstatError("invalid-option", "A consensus `t` needs several tables. Give `by`, or use profile.");
  }
  return rule;
}

/** Remembers its answers, since the search, the range and the curve meet the same t. */
function deviancesOf(tables: readonly OpenCells[], model: SquareModel): Deviances {
  const known = new Map<number, ReturnType<Deviances>>();
  return (t) => {
    const groups =
      known.get(t) ??
      tables.map((table) => {
        const { fitted, df } = MODELS[model].fit(table, edgesOf(table), t);
        return { statistic: powerDivergence(table.counts, fitted, 0), df };
      });
    known.set(t, groups);
    return groups;
  };
}

function withResampled<S extends SquareSummary>(summary: S, pValues: Record<string, FinitePValues> = {}): S {
  const tests = Object.entries(summary.tests).map(([name, test]) => [
    name,
    test?.df ? { ...test, ...pValues[name] } : test,
  ]);
  return { ...summary, tests: Object.fromEntries(tests) };
}

function inGroup(warning: Warning, group: string | undefined): Warning {
  return group === undefined ? warning : { ...warning, message: `Group ${quote(group)}: ${warning.message}` };
}

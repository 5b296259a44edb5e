import type { Factor } from "@x/core";
import { checkHmm, fitHmm, type HmmCheckResult, type HmmFitOptions, type HmmFitResult, toHmmModelFile } from "@x/hmm";
import { type Context, defineCommand } from "../../command/command.js";
import { FLAGS, numberFlag, toggle, wordFlag } from "../../command/flags.js";
import { wholeNumbers } from "../../command/values.js";
import type { Panel } from "../../figure/panel.js";
import { type Columns, pickRows, positions } from "../../input/rows.js";
import { formatNumber, plural } from "../../report/format.js";
import type { FigureKit, Table } from "../../report/report.js";
import { estimatesTable, matrixTable } from "../../report/tables.js";
import { checkPanels } from "./parts/check-panels.js";
import { RECORD_DETAILS, RECORD_FLAGS, recordInput } from "./parts/record.js";
import { describeRecord, groupsOf, heading, type Outcome } from "./parts/words.js";

export default defineCommand<HmmFitOptions, Outcome<HmmFitResult>>({
  summary: "fit a generator of daily precipitation to a gauge's record",
  details: `${RECORD_DETAILS} The picture holds the record against simulations from the fit, as hmm check does.`,
  example: "example:seattle.csv --date date --months 10,11,12,1,2,3 --states 1-3",
  flags: {
    ...RECORD_FLAGS,
    months: {
      help: "the months of a season, as in 12,1,2 or 6-8; may be repeated, for a fit of each (default: all)",
      value: "M1,M2",
      parse: wholeNumbers,
      join: (seasons) => seasons.map((months) => [months].flat()),
    },
    wetThreshold: numberFlag(
      "a day is wet above this; set it half a recording step under the least wet amount (default: 0)",
      "U",
    ),
    states: { help: "the numbers of weather states to try (default: 1-4)", value: "K", parse: wholeNumbers },
    components: {
      help: "the numbers of components of the amounts to try (default: 1,2)",
      value: "M",
      parse: wholeNumbers,
    },
    family: wordFlag("the law of a component: exponential (default) or gamma"),
    estimator: wordFlag("variational (default) or baum-welch"),
    restarts: numberFlag("starts for each candidate; the first is fixed (default: 10)"),
    maxIterations: numberFlag("the most iterations of a fit (default: 5000)"),
    tolerance: numberFlag("stop at a gain under this for each observed day (default: 1e-9)", "T"),
    plainSteps: toggle("do not extrapolate: slower, but comparable step by step with other programs"),
    interval: wordFlag("linear-response (default), bootstrap, or variational, which are too narrow"),
    resamples: numberFlag("give bootstrap intervals, from this many simulated records; use 199 or more", "B"),
    confidence: FLAGS.confidence,
    seed: FLAGS.seed,
    output: { help: "write the model file, .json, for decode, simulate and check", value: "FILE", role: "output" },
  },
  ownsBy: true,
  input: recordInput,
  analyse: fitHmm,
  heading,
  report(result, context) {
    const [fit] = groupsOf(result);
    const states = { levels: fit.states.map((_, j) => `State ${j + 1}`) };
    return {
      answer: answer(fit),
      blocks: [
        describeRecord(fit),
        statesTable(fit),
        fit.stateCount > 1 &&
          matrixTable(
            "Chances of tomorrow's state",
            [
              { name: "Today", ...states },
              { name: "Tomorrow", ...states },
            ],
            fit.transition,
            { decimals: 3 },
          ),
        candidatesTable(fit),
        parametersTable(fit),
      ],
      figure: (kit) => [...checkPanels(kit, checkOf(fit, context)), tracePanel(kit, fit)],
    };
  },
  async write(result, { settings: { output } }, writeFile) {
    if (typeof output === "string") await writeFile(output, [`${JSON.stringify(toHmmModelFile(result), null, 2)}\n`]);
  },
});

function checkOf(fit: HmmFitResult, { data, options }: Context<HmmFitOptions, Columns>): HmmCheckResult {
  const { column, date, by, from, to, seed, confidence } = options;
  const stations = by === undefined ? undefined : (data[by] as Factor);
  const isOwn = (row: number): boolean => stations?.levels[stations.codes[row] - 1] === fit.group;
  const record = stations ? pickRows(data, positions(stations.codes.length, isOwn)) : data;
  return groupsOf(checkHmm(record, { column, date, from, to, seed, confidence, modelFile: fit }))[0];
}

function answer({
  stateCount,
  componentCount,
  family,
  candidates,
  elbo,
  bic,
  converged,
  iterations,
}: HmmFitResult): string {
  const model = `${plural(stateCount, "weather state")} and ${plural(componentCount, `${family} component`)} for the amounts of wet days`;
  const [name, score] = elbo === null ? ["BIC", bic] : ["ELBO", elbo];
  const ending = `${converged ? "converged" : "had NOT converged"} after ${plural(iterations, "iteration")}`;
  if (candidates.length === 1) return `The model has ${model} (${name} ${score.toFixed(2)}). It ${ending}.`;
  const [best, next] = candidates.map((one) => one.elbo ?? -one.bic).sort((a, b) => b - a);
  return `The best of ${candidates.length} candidates has ${model} (${name} ${score.toFixed(2)}, better than the next by ${formatNumber(best - next, 3)}). It ${ending}.`;
}

function statesTable({ states, transition, wetThreshold }: HmmFitResult): Table {
  const rows = states.map(({ components }, j) => {
    const wet = components.reduce((total, { weight }) => total + weight, 0);
    const daily = components.reduce(
      (total, { weight, shape, rate }) => total + weight * (wetThreshold + shape / rate),
      0,
    );
    const stay = 1 / (1 - transition[j][j]);
    return [`State ${j + 1}`, wet, wet > 0 ? daily / wet : null, daily, stay < Infinity ? stay : undefined];
  });
  return {
    heading: "Weather states, from driest to wettest",
    columns: ["", "Chance of a wet day", "Mean of wet days", "Mean of all days", "Mean stay, days"],
    rows,
  };
}

function candidatesTable({ candidates, stateCount, componentCount }: HmmFitResult): Table {
  const stateCounts = candidates.map((candidate) => candidate.stateCount);
  const isAtLimit = stateCount === Math.max(...stateCounts) && stateCount > Math.min(...stateCounts);
  return {
    heading: candidates.length > 1 ? "Candidates" : "Scores",
    columns: ["States × components", "Parameters", "ELBO", "Log-likelihood", "AIC", "BIC", ""],
    rows: candidates.map((one) => {
      const isChosen = candidates.length > 1 && one.stateCount === stateCount && one.componentCount === componentCount;
      const remark = [isChosen && "chosen", !one.converged && "not converged"].filter(Boolean).join(", ");
      const scores = [one.elbo ?? undefined, one.logLikelihood, one.aic, one.bic];
      return [`${one.stateCount} × ${one.componentCount}`, String(one.parameterCount), ...scores, remark || undefined];
    }),
    decimals: 2,
    note: isAtLimit ? "The most states tried did best, so more may do better: see --states." : undefined,
  };
}

function parametersTable({
  coefficients,
  confidence,
  interval,
  resamples,
  stateCount,
  componentCount,
}: HmmFitResult): Table {
  const isExact = stateCount * componentCount === 1 && interval !== null && interval !== "bootstrap";
  const trust = {
    exact: "With one state and one component these posterior intervals are exact, if days are indeed independent.",
    "linear-response":
      "These intervals allow for the states being unseen: the variational ones alone would be too narrow. They assume that the model and its size are right.",
    bootstrap: `These are bootstrap percentile intervals from ${resamples} simulated records. They assume that the model and its size are right.`,
    variational: "Do not quote these variational intervals: they are too narrow.",
    none: "This fit has no intervals of its own; --resamples 199 gives bootstrap intervals.",
  }[isExact ? "exact" : (interval ?? "none")];
  const note = `${trust} The first number of a term is the state; the second is the next state or the component. A component's mean above the threshold is its shape (1 if exponential) over its rate.`;
  const rows = interval ? coefficients : coefficients.map(({ term, estimate }) => ({ term, estimate }));
  return estimatesTable("Parameters", rows, confidence, note);
}

function tracePanel({ Plot, COLORS }: FigureKit, { trace, elbo }: HmmFitResult): Panel {
  const label = elbo === null ? "Log-likelihood" : "ELBO";
  const marks = [Plot.lineY(trace, { x: (_, i) => i + 1, stroke: COLORS.main })];
  const plot = { height: 280, marginLeft: 90, x: { label: "Iteration" }, y: { label, grid: true }, marks };
  return { title: "Convergence", isHalf: true, isExtra: true, plot };
}

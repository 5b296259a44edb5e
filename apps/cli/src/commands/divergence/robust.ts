import type { Coefficient } from "@x/core";
import { fitRobust, type RobustOptions, type RobustResult } from "@x/divergence";
import { defineCommand } from "../../command/command.js";
import { columnsFlag, FLAGS, numberFlag, toggle, wordFlag } from "../../command/flags.js";
import { numbersInput } from "../../command/inputs.js";
import { namedNumbers, numberOrWord, numbers } from "../../command/values.js";
import { evidence, formatNumber, formatPercent, plural, statePValue } from "../../report/format.js";
import type { Block, Cell } from "../../report/report.js";
import { analysedValues, leadsWithStudent, robustPanels, subjectOf } from "./parts/robust-panels.js";

const LOW_WEIGHT = 0.5;
const MOST_LISTED = 10;

export default defineCommand<RobustOptions, RobustResult>({
  summary: "estimate and test the parameters of a law so that outliers do not move them",
  details:
    "The file has one observation a row. The families and their parameters are normal (mean, sd), weibull (scale, shape), exponential (scale), gamma (shape, scale), lognormal (meanLog, sdLog) and poisson (mean).",
  example: "example:darwin.csv --null mean=0 --alternative greater",
  flags: {
    column: FLAGS.column,
    columns: columnsFlag("two paired columns: analyse A less B", "numbers"),
    family: wordFlag("normal (default), weibull, exponential, gamma, lognormal or poisson"),
    tuning: {
      help: "0 is maximum likelihood, and larger values resist outliers more; or auto (default: 0.25)",
      value: "B|auto",
      parse: numberOrWord,
    },
    testTuning: numberFlag("the tuning of the test statistic (default: that of the estimates)", "C"),
    null: { help: "test that parameters have these values", value: "mean=0,sd=1", parse: namedNumbers },
    alternative: FLAGS.alternative,
    resamples: numberFlag("also give parametric bootstrap p-values from this many samples", "B"),
    seed: FLAGS.seed,
    confidence: FLAGS.confidence,
    significance: FLAGS.significance,
    powerAt: {
      help: "give the power at these true parameters; those left out take their estimates",
      value: "mean=0.5,sd=1",
      parse: namedNumbers,
    },
    powerSize: numberFlag("the sample size for the power (default: that of the data)"),
    powerTarget: numberFlag("the power that the sample size must reach (default: 0.8)", "P"),
    tuningPath: toggle("also give the estimates and p-values at tunings from 0 to 1"),
    at: { help: "points at which to give the fitted density", value: "X1,X2", parse: numbers },
  },
  input: numbersInput,
  analyse: fitRobust,
  report(result, { data, options }) {
    const values = analysedValues(data, result);
    const { coefficients, restricted, confidence, at, density } = result;
    return {
      answer: [verdict(result), describeFit(result), describePower(result)].filter(Boolean).join(" "),
      blocks: [
        parametersBlock("Estimates", coefficients, confidence),
        testsBlock(result),
        restricted?.some(({ standardError }) => standardError !== 0) &&
          parametersBlock("Estimates under the null", restricted),
        weightsBlock(result, values),
        powerBlock(result),
        pathBlock(result),
        at && {
          heading: "Fitted density",
          columns: ["At", "Density"],
          rows: at.map((x, i) => [formatNumber(x, 6), density?.[i]]),
        },
      ],
      figure: (kit) => robustPanels(kit, result, values, options),
    };
  },
});

function spell(values: Readonly<Record<string, number>> = {}): string {
  return Object.entries(values)
    .map(([name, value]) => `${name} = ${formatNumber(value, 6)}`)
    .join(" and ");
}

function verdict(result: RobustResult): string | undefined {
  const { tests, alternative, null: values = {} } = result;
  if (!tests) return undefined;
  const lead = tests.signedRoot ?? tests.densityPower;
  if (!lead) return `The test of ${spell(values)} does not exist at this tuning.`;
  const student = leadsWithStudent(result) ? tests.signedRoot?.studentPValue : undefined;
  const pValue = lead.resampledPValue ?? student ?? lead.pValue ?? 1;
  const kind = lead.resampledPValue !== undefined ? "bootstrap " : student !== undefined ? "Student " : "";
  const [[name, value]] = Object.entries(values);
  const relation = alternative === "greater" ? "is above" : alternative === "less" ? "is below" : "differs from";
  const claim = tests.signedRoot
    ? `that the ${name} ${relation} ${formatNumber(value, 6)}`
    : `against ${spell(values)}`;
  return `There is ${evidence(pValue)} ${claim} (${alternative === "two-sided" ? "" : "one-sided "}${kind}${statePValue(pValue)}).`;
}

function describeFit(result: RobustResult): string {
  const { family, coefficients, tuning, n } = result;
  const law = family === "weibull" ? "Weibull" : family === "poisson" ? "Poisson" : family;
  const estimates = coefficients.map(({ term, estimate }) => `${term} ${formatNumber(estimate)}`).join(" and ");
  return `The ${tuning > 0 ? "robust" : "maximum likelihood"} ${law} fit to ${subjectOf(result)} has ${estimates} (tuning ${formatNumber(tuning)}, n = ${formatNumber(n)}).`;
}

function describePower({ power, powerSize, powerTarget = 0 }: RobustResult): string | undefined {
  if (!power?.fixed?.sampleSize || !power.local) return undefined;
  const [low, high] = [power.fixed.probability, power.local.probability].sort((a, b) => a - b).map((p) => p.toFixed(2));
  return `With ${formatNumber(powerSize)} observations the power is about ${low === high ? low : `${low} to ${high}`}; a power of ${formatNumber(powerTarget)} needs about ${formatNumber(power.fixed.sampleSize)}.`;
}

/** A column for each parameter, since a scale and a shape need different decimals. */
function parametersBlock(heading: string, coefficients: readonly Coefficient[], confidence?: number): Block {
  const row = (name: string, field: "estimate" | "standardError" | "lower" | "upper"): Cell[] => [
    name,
    ...coefficients.map((coefficient) => coefficient[field]),
  ];
  const limits = confidence
    ? (["lower", "upper"] as const).map((end) => row(`${formatPercent(confidence)} ${end}`, end))
    : [];
  return {
    heading,
    columns: ["", ...coefficients.map(({ term }) => term)],
    rows: [row("Estimate", "estimate"), row("Standard error", "standardError"), ...limits],
  };
}

function testsBlock({ tests, alternative, significance = 0, n, testTuning, null: values }: RobustResult): Block {
  if (!tests?.densityPower) {
    return tests?.wald && `The Wald test has ${statePValue(tests.wald.pValue)}.`;
  }
  const { densityPower, signedRoot, wald } = tests;
  const side = alternative === "two-sided" ? "" : `, ${alternative}`;
  const rows = [
    ["Density power T", densityPower],
    [`Signed root${side}`, signedRoot],
    [`Wald (${wald?.df} df)`, wald],
  ] as const;
  return {
    heading: `Tests of ${spell(values)}`,
    columns: ["", "Statistic", "p-value", `Student p (${formatNumber(n - 1)} df)`, "Bootstrap p"],
    rows: rows.flatMap(([name, test]) => {
      const student = { pValue: test === signedRoot ? signedRoot?.studentPValue : undefined };
      return test ? [[name, test.statistic, { pValue: test.pValue }, student, { pValue: test.resampledPValue }]] : [];
    }),
    note: `T has tuning ${formatNumber(testTuning)}, and rejects at ${formatPercent(significance)} above ${formatNumber(densityPower.criticalValue)}.${side && " T and the Wald test are two-sided."}`,
  };
}

function weightsBlock({ observationWeights, tuning }: RobustResult, values: Float64Array): Block {
  const low: number[] = [];
  observationWeights.forEach((weight, i) => {
    if (weight < LOW_WEIGHT) low.push(i);
  });
  if (low.length === 0) return tuning > 0 && `No observation has a weight under ${LOW_WEIGHT}.`;
  const listed = low.sort((i, j) => observationWeights[i] - observationWeights[j]).slice(0, MOST_LISTED);
  return {
    heading: "Least weighted observations",
    columns: ["Value", "Weight"],
    rows: listed.map((i) => [formatNumber(values[i], 6), observationWeights[i]]),
    decimals: 3,
    note: `${plural(low.length, "observation has", "observations have")} a weight under ${LOW_WEIGHT}; the most plausible has 1.`,
  };
}

function powerBlock({ power, powerAt, powerSize, significance = 0 }: RobustResult): Block {
  if (!power) return undefined;
  return {
    heading: `Power at ${spell(powerAt)}`,
    columns: ["Approximation", "Power"],
    rows: [
      ["Fixed alternative", power.fixed?.probability ?? null],
      ["Local alternative", power.local?.probability ?? null],
    ],
    decimals: 3,
    note: `For the two-sided test at ${formatPercent(significance)} with n = ${formatNumber(powerSize)}. The local one suits a truth near the null; the sample size comes from the fixed one.`,
  };
}

function pathBlock({ tuningPath, coefficients }: RobustResult): Block {
  if (!tuningPath) return undefined;
  const hasStudent = tuningPath.some((step) => typeof step.studentPValue === "number");
  return {
    heading: "By tuning",
    columns: ["Tuning", ...coefficients.map(({ term }) => term), "p-value", "Student p"],
    rows: tuningPath.map(({ tuning, estimates, pValue, studentPValue }) => [
      tuning.toFixed(2),
      ...coefficients.map((_, j) => estimates?.[j] ?? null),
      { pValue },
      { pValue: hasStudent ? studentPValue : undefined },
    ]),
  };
}

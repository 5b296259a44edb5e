import type { RandomStream } from "@x/core";
import {
  type DesignOptions,
  fitSurveyLogit,
  fitSurveyLoglinear,
  type SurveyData,
  type SurveyEstimateResult,
  type SurveyGoodnessOfFitResult,
  type SurveyIndependenceResult,
  type SurveyLogitResult,
  type SurveyLoglinearResult,
  surveyDesign,
  surveyEstimate,
  surveyGoodnessOfFitTest,
  surveyIndependenceTest,
} from "@x/survey";
import { type Data, generate, type Workload } from "../workload.js";

/** A design, as xstat's options and as R's code. `columns` are those that R's frame needs. */
interface Sampling {
  readonly options: DesignOptions;
  readonly columns: readonly string[];
  readonly replicateCount: number;
  readonly inR: string;
}

const CLUSTERED: Sampling = {
  options: { weights: "w", strata: "stratum", clusters: "psu" },
  columns: ["w", "stratum", "psu"],
  replicateCount: 0,
  inR: "design <- svydesign(~psu, strata = ~stratum, weights = ~w, data = d, nest = TRUE)",
};

const REPLICATED: Sampling = {
  options: { weights: "w", replicates: "rep", replicateType: "successive-difference" },
  columns: ["w"],
  replicateCount: 80,
  inR: 'design <- svrepdesign(data = d, weights = ~w, repweights = sapply(paste0("rep", 1:80), get, envir = environment()), type = "successive-difference", mse = TRUE)',
};

/** A sample from 200 strata of 2 PSUs. */
function sample(random: RandomStream, rows: number, replicateCount: number): Data {
  const [stratum, psu, area, a, b, c] = [200, 2, 50, 5, 4, 3].map((levels) =>
    generate(rows, () => 1 + random.integer(levels)),
  );
  const w = generate(rows, () => 50 + 100 * random.uniform());
  const y = generate(rows, (i) => random.normal() + 0.1 * Math.sin(stratum[i] * psu[i]));
  const z = generate(rows, (i) => Number(random.uniform() < 1 / (1 + Math.exp(1 - 0.5 * y[i] - 0.1 * a[i]))));
  const factors = [0.3, 1, 1, 1.7];
  const columns = Array.from({ length: replicateCount }, (_, r) => [
    `rep${r + 1}`,
    w.map((weight) => weight * factors[random.integer(4)]),
  ]);
  return { stratum, psu, area, a, b, c, w, y, z, ...Object.fromEntries(columns) };
}

/** One analysis, in the library, on the command line and in R. */
interface Analysis<R> extends Pick<Workload, "agreement"> {
  readonly command: string;
  readonly flags: readonly string[];
  readonly columns: readonly string[];
  readonly run: (data: SurveyData, design: DesignOptions) => R;
  readonly answer: (result: R) => number[];
  readonly peerName: string;
  readonly inR: string;
  /** Whether both sides are timed in making the design too. */
  readonly withDesign?: true;
}

const errorsOf = (rows: readonly { standardError: number | null }[]): number[] =>
  rows.map(({ standardError }) => standardError ?? 0);

const MEAN: Analysis<SurveyEstimateResult> = {
  command: "estimate",
  flags: ["--column", "y"],
  columns: ["y"],
  run: (data, design) => surveyEstimate(data, { ...design, column: "y" }),
  answer: ({ estimates }) => errorsOf(estimates),
  peerName: "svrepdesign and svymean",
  inR: "answer <- SE(svymean(~y, design))",
  withDesign: true,
};

const DOMAINS: Analysis<SurveyEstimateResult> = {
  ...MEAN,
  flags: [...MEAN.flags, "--by", "area"],
  columns: ["y", "area"],
  run: (data, design) => surveyEstimate(data, { ...design, column: "y", by: "area" }),
  peerName: "svydesign and svyby",
  inR: "answer <- SE(svyby(~y, ~area, design, svymean))",
};

const CHISQ: Analysis<SurveyIndependenceResult> = {
  command: "chisq",
  flags: ["--vars", "a,b"],
  columns: ["a", "b"],
  run: (data, design) => surveyIndependenceTest(data, { ...design, vars: ["a", "b"] }),
  answer: ({ tests }) => [Number(tests.pearsonF?.statistic)],
  peerName: "svychisq",
  inR: "answer <- svychisq(~a + b, design)$statistic",
};

const GOF: Analysis<SurveyGoodnessOfFitResult> = {
  command: "gof",
  flags: ["--vars", "a"],
  columns: ["a"],
  run: (data, design) => surveyGoodnessOfFitTest(data, { ...design, vars: "a" }),
  answer: ({ tests }) => [tests.pearsonSecondOrder.pValue ?? 0],
  peerName: "svygofchisq",
  inR: "answer <- svygofchisq(~factor(a), rep(0.2, 5), design)$p.value",
  // R also linearises the estimated total in its denominator.
  agreement: { absolute: 0.002 },
};

const NESTED = { vars: ["a", "b", "c"], model: "a + b + c", against: "(a + b + c)^2" };
const LOGLINEAR: Analysis<SurveyLoglinearResult> = {
  command: "loglinear",
  flags: ["--vars", "a,b,c", "--model", NESTED.model, "--against", NESTED.against],
  columns: NESTED.vars,
  run: (data, design) => fitSurveyLoglinear(data, { ...design, ...NESTED }),
  answer: ({ comparisons }) => comparisons.map(({ tests }) => Number(tests?.pearson.statistic)),
  peerName: "svyloglin and anova",
  inR: `smaller <- svyloglin(~a + b + c, update(design, a = factor(a), b = factor(b), c = factor(c)))
answer <- anova(smaller, update(smaller, ~.^2))$score$chisq`,
  agreement: { relative: 1e-6 },
};

const REGRESSION = { response: "z", model: "a + b + c + y", factors: ["a", "b", "c"] };
const LOGIT: Analysis<SurveyLogitResult> = {
  command: "logit",
  flags: ["--response", "z", "--model", REGRESSION.model, "--factors", "a,b,c"],
  columns: ["a", "b", "c", "y", "z"],
  run: (data, design) => fitSurveyLogit(data, { ...design, ...REGRESSION }),
  answer: ({ coefficients }) => errorsOf(coefficients),
  peerName: "svyglm",
  inR: "answer <- SE(svyglm(z ~ factor(a) + factor(b) + factor(c) + y, design, family = quasibinomial))",
  // R stops its iterations sooner, and takes the covariance from the last but one.
  agreement: { relative: 1e-4 },
};

function workload<R>(analysis: Analysis<R>, what: string, rows: number, sampling: Sampling): Workload {
  const { command, columns, run, answer, peerName, inR, withDesign, agreement } = analysis;
  const { options, replicateCount } = sampling;
  const frame = `d <- data.frame(${[...sampling.columns, ...columns]})`;
  const replicates = replicateCount > 0 ? ` with ${replicateCount} replicates` : "";
  return {
    name: `survey ${command}: ${what}, ${rows.toLocaleString("en")} rows${replicates}`,
    data: (random, scale) => sample(random, rows * scale, replicateCount),
    prepare(data) {
      if (withDesign) return () => answer(run(data, options));
      const design = surveyDesign(data, options);
      return () => answer(run(design, {}));
    },
    peer: {
      name: `R ${peerName}`,
      language: "R",
      packages: ["survey"],
      setup: withDesign ? frame : `${frame}\n${sampling.inR}`,
      code: withDesign ? `${sampling.inR}\n${inR}` : inR,
    },
    agreement,
  };
}

/** A million rows against the aim, and a tenth of them from the file and for growth, since R takes so long. */
function atTwoSizes<R>(analysis: Analysis<R>, what: string, target: number): Workload[] {
  const { command, flags, columns, answer } = analysis;
  return [
    { ...workload(analysis, what, 1e6, CLUSTERED), target },
    {
      ...workload(analysis, what, 1e5, CLUSTERED),
      file: {
        command: ["survey", command, ...flags, "--weights", "w", "--strata", "stratum", "--clusters", "psu"],
        answer,
        peerColumns: [...CLUSTERED.columns, ...columns],
      },
      growth: { of: "rows", time: 10, memory: 10 },
    },
  ];
}

export default [
  ...atTwoSizes(DOMAINS, "design and 50 domain means", 0.3),
  { ...workload(MEAN, "design and a mean", 1e6, REPLICATED), target: 1 },
  ...atTwoSizes(CHISQ, "5 x 4", 0.1),
  { ...workload(CHISQ, "5 x 4", 1e5, REPLICATED), target: 0.5 },
  ...atTwoSizes(GOF, "5 levels", 0.1),
  ...atTwoSizes(LOGLINEAR, "5 x 4 x 3, two models", 0.2),
  ...atTwoSizes(LOGIT, "11 coefficients", 1),
  { ...workload(LOGIT, "11 coefficients", 1e5, REPLICATED), target: 2 },
] satisfies Workload[];

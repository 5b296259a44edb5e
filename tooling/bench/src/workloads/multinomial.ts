import type { RandomStream } from "@x/core";
import { fitMultinomial, type MultinomialResult } from "@x/tables";
import { type Data, generate, type Workload } from "../workload.js";

const GROUPS = 20_000;
const COVARIATES = Array.from({ length: 10 }, (_, k) => `x${k}`);
const COUNTS = Array.from({ length: 5 }, (_, c) => `y${c}`);
const model = COVARIATES.join(" + ");

/** Normal covariates, and a draw of one of five ordered categories for a group, by proportional odds. */
function population(random: RandomStream, groups: number): { covariates: Data; draw: (group: number) => number } {
  const columns = COVARIATES.map(() => generate(groups, () => random.normal()));
  const draw = (group: number): number => {
    const u = random.uniform();
    const latent = columns.reduce((sum, column, k) => sum + ((k - 4) / 15) * column[group], Math.log(u / (1 - u)));
    return Math.max(0, Math.min(4, Math.floor(2.5 + latent)));
  };
  return { covariates: Object.fromEntries(COVARIATES.map((name, k) => [name, columns[k]])), draw };
}

const estimatesAndErrors = ({ coefficients }: MultinomialResult): number[] =>
  coefficients.flatMap(({ estimate, standardError }) => [Number(estimate), Number(standardError)]);

const estimates = ({ coefficients }: MultinomialResult): number[] =>
  coefficients.map(({ estimate }) => Number(estimate));

export default [
  {
    name: "table multinomial: 20,000 groups of 3, 5 categories, 10 covariates, all tests",
    data(random, scale) {
      const groups = GROUPS * scale;
      const { covariates, draw } = population(random, groups);
      const counts = COUNTS.map(() => new Float64Array(groups));
      for (let unit = 0; unit < 3 * groups; unit++) counts[draw(unit % groups)][unit % groups]++;
      return { ...covariates, ...Object.fromEntries(COUNTS.map((name, c) => [name, counts[c]])) };
    },
    prepare: (data) => () => estimatesAndErrors(fitMultinomial(data, { counts: COUNTS, model })),
    file: {
      command: ["table", "multinomial", "--counts", COUNTS.join(), "--model", model],
      answer: estimatesAndErrors,
    },
    growth: { of: "groups", time: 10, memory: 10 },
    peer: {
      name: "R nnet::multinom and its covariance, no tests",
      language: "R",
      packages: ["nnet"],
      code: `fit <- multinom(cbind(${COUNTS.join(", ")}) ~ ${model}, Hess = TRUE, trace = FALSE, reltol = 1e-12)
answer <- c(rbind(c(coef(fit)), c(matrix(sqrt(diag(vcov(fit))), 4, byrow = TRUE))))`,
    },
    agreement: { absolute: 1e-4 },
    target: 0.5,
  },
  {
    name: "table multinomial: proportional odds on 20,000 records, 10 covariates, all tests, residuals and leverages",
    data(random) {
      const { covariates, draw } = population(random, GROUPS);
      return { ...covariates, y: generate(GROUPS, draw) };
    },
    prepare: (data) => () => estimates(fitMultinomial(data, { response: "y", model, link: "cumulative-logit" })),
    file: {
      command: ["table", "multinomial", "--response", "y", "--model", model, "--link", "cumulative-logit"],
      answer: estimates,
    },
    // Quicker than ordinal::clm, and far quicker than MASS::polr.
    peer: {
      name: "R rms::lrm.fit and its covariance, no tests of fit",
      language: "R",
      packages: ["rms"],
      code: `fit <- lrm.fit(cbind(${COVARIATES.join(", ")}), y, eps = 1e-8)
answer <- c(-coef(fit)[1:4], coef(fit)[-(1:4)])`,
    },
    agreement: { absolute: 1e-6 },
    target: 0.5,
  },
] satisfies Workload[];

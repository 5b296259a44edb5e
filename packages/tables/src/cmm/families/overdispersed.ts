import { logBinomialProbability, logFactorial, logistic, numericJacobian, toArray } from "@x/core";
import { toSparseClusters } from "../../overdispersed/clusters.js";
import { overdispersedMultinomial } from "../../overdispersed/law.js";
import { overdispersedLikelihood } from "../../overdispersed/likelihood.js";
import { type Family, type Law, logSharesOf } from "./family.js";

type Name = "dirichlet-multinomial" | "random-clumped";

/** A law in which trials can only attract each other, with logit ρ as its last predictor. */
export function overdispersedFamily(name: Name, k: number): Family {
  return {
    oddsCount: k - 1,
    dependence: "dispersion",
    independence: -Infinity,
    dispersion: logistic,
    likelihood({ counts, weights }) {
      const exact = overdispersedLikelihood(name, { ...toSparseClusters(counts, k), frequencies: weights });
      const gradient = new Float64Array(k);
      const evaluate = (predictors: Float64Array, score: Float64Array): number => {
        const rho = logistic(predictors[k - 1]);
        const { value, slope } = exact(sharesOf(predictors, k), rho, gradient);
        score.set(gradient.subarray(1));
        score[k - 1] = slope * rho * (1 - rho);
        return value;
      };
      const scoreAt = (predictors: Float64Array): Float64Array => {
        const score = new Float64Array(k);
        evaluate(predictors, score);
        return score;
      };
      return (predictors, score, information) => {
        information.set(numericJacobian(scoreAt, predictors).map((entry) => -entry));
        return evaluate(predictors, score);
      };
    },
    law: (trials, predictors) => law(name, trials, toArray(sharesOf(predictors, k)), logistic(predictors[k - 1])),
  };
}

/** No share is let underflow to 0, where the derivatives do not exist. */
function sharesOf(predictors: Float64Array, k: number): Float64Array {
  return logSharesOf(predictors, k).map((log) => Math.exp(Math.max(log, -300)));
}

function law(family: Name, trials: number, probabilities: number[], rho: number): Law {
  const shared = overdispersedMultinomial({ family, probabilities, intraclusterCorrelation: rho * rho });
  const inflated = trials * (1 + (trials - 1) * rho * rho);
  const marginal = family === "random-clumped" || rho === 1 ? binomialMixture : betaBinomial;
  return {
    probabilities,
    logConstant: null,
    mean: probabilities.map((p) => trials * p),
    covariance: probabilities.map((p, j) => probabilities.map((q, l) => inflated * p * (Number(j === l) - q))),
    marginals: () => probabilities.map((p) => ({ from: 0, values: marginal(trials, p, rho), logScale: 0 })),
    logProbability: (counts) => shared.logProbability(counts),
    draw: (random) => shared.draw(random, trials),
  };
}

function binomialMixture(trials: number, p: number, rho: number): Float64Array {
  const [inside, outside] = [(1 - rho) * p, (1 - rho) * (1 - p)];
  const mass = (y: number, a: number, b: number): number => Math.exp(logBinomialProbability(y, trials - y, a, b));
  return new Float64Array(trials + 1).map(
    (_, y) => p * mass(y, inside + rho, outside) + (1 - p) * mass(y, inside, outside + rho),
  );
}

function betaBinomial(trials: number, p: number, rho: number): Float64Array {
  const r = rho * rho;
  const [inside, outside, all] = [p, 1 - p, 1].map((share) => {
    const logs = new Float64Array(trials + 1);
    for (let i = 0; i < trials; i++) logs[i + 1] = logs[i] + Math.log(share * (1 - r) + i * r);
    return logs.map((log, count) => log - logFactorial(count));
  });
  return inside.map((log, y) => Math.exp(log + outside[trials - y] - all[trials]));
}

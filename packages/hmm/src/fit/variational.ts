import { digamma, logGamma, sum } from "@x/core";
import { GREATEST_SHAPE, LEAST_SHAPE, meanOver, shapePosterior } from "../model/amount-posterior.js";
import type { AmountFamily, AmountPosterior } from "../model/model.js";
import type { Maximisation } from "./climb.js";
import { weightCounts } from "./counts.js";
import type { Prior } from "./prior.js";

/** A factor of the posterior, and its Kullback–Leibler divergence from the prior. */
interface Factor {
  readonly divergence: number;
}

interface Dirichlet extends Factor {
  readonly parameters: number[];
  readonly means: number[];
  readonly meanLogs: number[];
}

interface Amount extends Factor {
  readonly shape: number;
  readonly rate: number;
  /** E[s log λ − log Γ(s)], the mean log of the gamma density's constant. */
  readonly meanLogConstant: number;
}

function updateDirichlet(prior: readonly number[], counts: readonly number[]): Dirichlet {
  const parameters = prior.map((value, i) => value + counts[i]);
  const total = sum(parameters);
  const digammaOfTotal = digamma(total);
  const meanLogs = parameters.map((value) => digamma(value) - digammaOfTotal);
  let divergence = logGamma(total) - logGamma(sum(prior));
  for (let i = 0; i < prior.length; i++) {
    divergence += logGamma(prior[i]) - logGamma(parameters[i]) + counts[i] * meanLogs[i];
  }
  return { parameters, means: parameters.map((value) => value / total), meanLogs, divergence };
}

function updateAmount(posterior: AmountPosterior, family: AmountFamily): Amount {
  const { nodes, logEvidence } = shapePosterior(posterior, family);
  // Rounding can put a mean just outside the grid.
  const shape = Math.min(
    GREATEST_SHAPE,
    Math.max(
      LEAST_SHAPE,
      meanOver(nodes, (node) => node.shape),
    ),
  );
  const rate = meanOver(nodes, ({ g, h }) => g / h);
  const meanLogConstant = meanOver(nodes, ({ shape: s, g, h }) => s * (digamma(g) - Math.log(h)) - logGamma(s));
  const meanLogLikelihood = posterior.count * meanLogConstant + (shape - 1) * posterior.sumLog - posterior.sum * rate;
  return { shape, rate, meanLogConstant, divergence: meanLogLikelihood - logEvidence };
}

/** The M-step of variational Bayes (Majumder, Neerchal and Mehta). Its parameters are the posterior means. */
export function variational(family: AmountFamily, prior: Prior): Maximisation {
  const { priorShape, priorMean } = prior;
  return (counts) => {
    const initial = updateDirichlet(prior.initial, counts.initial);
    const transition = counts.transition.map((row, j) => updateDirichlet(prior.transition[j], row));
    const weights = weightCounts(counts).map((row, j) => updateDirichlet(prior.weights[j], row));
    const posteriors = counts.amounts.map((row) =>
      row.map(({ count, sum, sumLog }) => ({ priorShape, priorMean, count, sum, sumLog })),
    );
    const amounts = posteriors.map((row) => row.map((posterior) => updateAmount(posterior, family)));
    const factors: Factor[] = [initial, ...transition, ...weights, ...amounts.flat()];
    return {
      parameters: {
        initial: initial.means,
        transition: transition.map(({ means }) => means),
        states: weights.map(({ means }, j) => ({
          dryProbability: means[0],
          components: amounts[j].map(({ shape, rate }, m) => ({ weight: means[m + 1], shape, rate })),
        })),
      },
      posterior: {
        initial: initial.parameters,
        transition: transition.map(({ parameters }) => parameters),
        weights: weights.map(({ parameters }) => parameters),
        amounts: posteriors,
      },
      // These rows sum to less than 1 and must stay so: the shortfall is part of the bound.
      chain: {
        initial: new Float64Array(initial.meanLogs).map(Math.exp),
        transition: new Float64Array(transition.flatMap(({ meanLogs }) => meanLogs)).map(Math.exp),
        logDry: weights.map(({ meanLogs }) => meanLogs[0]),
        terms: amounts.map((row, j) =>
          row.map(({ shape, rate, meanLogConstant }, m) => ({
            offset: weights[j].meanLogs[m + 1] + meanLogConstant,
            power: shape - 1,
            rate,
          })),
        ),
      },
      penalty: sum(factors.map(({ divergence }) => divergence)),
    };
  };
}

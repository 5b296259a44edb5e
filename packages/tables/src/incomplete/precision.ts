// Standard errors, intervals and the Wald test, with the reasons for any that are missing.
import { chiSquaredTest, normalQuantile, type Test, type Warning } from "@x/core";
import { byCell } from "../table/cells.js";
import { cellCovariance, type Entry } from "./covariance.js";
import { independenceDf } from "./independence.js";
import type { ObservedLikelihood } from "./likelihood.js";
import { isIdentified } from "./saturated.js";
import type { IncompleteTableResult } from "./shapes.js";
import { waldStatistic } from "./wald.js";

export const MOST_DENSE_CELLS = 2000;

const NOT_IDENTIFIED: Warning = {
  code: "not-identified",
  message:
    "The data do not settle how some partly classified units divide among cells that have no complete case. The estimate is one of many that fit as well, and has no standard errors or Wald test. The likelihood ratio is the same for all. Merge rare levels for a unique estimate.",
};

const TOO_LARGE: Warning = {
  code: "too-large",
  message: `With over ${MOST_DENSE_CELLS} cells, the likelihood's standard errors and the Wald tests are left out. The standard errors from \`imputations\` have no such limit.`,
};

export function singularWald(name: string): Warning {
  const message = `The ${name} does not exist, since the cells at 0 make its covariance singular. Use the likelihood ratio.`;
  return { code: "undefined-result", message };
}

interface Precision {
  readonly fields: Pick<IncompleteTableResult, "standardErrors" | "lower" | "upper" | "covariance">;
  readonly wald: Test | null;
  readonly warnings: Warning[];
}

export function precisionOf(
  likelihood: ObservedLikelihood,
  p: Float64Array,
  wanted: { confidence: number; covariance: boolean; wald: boolean },
): Precision {
  const without = (...warnings: Warning[]): Precision => ({
    fields: { standardErrors: null, lower: null, upper: null, covariance: wanted.covariance ? null : undefined },
    wald: null,
    warnings,
  });
  if (!isIdentified(likelihood, p)) return without(NOT_IDENTIFIED, ...(p.length > MOST_DENSE_CELLS ? [TOO_LARGE] : []));
  if (p.length > MOST_DENSE_CELLS) return without(TOO_LARGE);
  const entry = cellCovariance(likelihood, p);
  if (!entry) return without(NOT_IDENTIFIED);

  const { variables, shape } = likelihood;
  const errors = Array.from(p, (_, c) => Math.sqrt(Math.max(0, entry(c, c))));
  const z = -normalQuantile((1 - wanted.confidence) / 2);
  const limits = (side: number): (number | null)[] =>
    errors.map((error, c) => {
      if (p[c] === 0 || p[c] >= 1) return null;
      return 1 / (1 + ((1 - p[c]) / p[c]) * Math.exp((-side * z * error) / (p[c] * (1 - p[c]))));
    });
  const statistic = wanted.wald ? waldStatistic(likelihood, p) : null;
  return {
    fields: {
      standardErrors: byCell(errors, variables),
      lower: byCell(limits(-1), variables),
      upper: byCell(limits(1), variables),
      covariance: wanted.covariance ? inFull(entry, p.length) : undefined,
    },
    wald: statistic === null ? null : chiSquaredTest(statistic, independenceDf(shape.sizes)),
    warnings: wanted.wald && statistic === null ? [singularWald("Wald test")] : [],
  };
}

function inFull(entry: Entry, order: number): number[][] {
  return Array.from({ length: order }, (_, c) => Array.from({ length: order }, (_, d) => entry(c, d)));
}

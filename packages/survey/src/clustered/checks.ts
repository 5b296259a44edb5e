// What the method refuses, and what it doubts.
import { cellLabel, checkChoice, quote, sum, type Warning, XstatError } from "@x/core";
import type { LoglinearFit } from "@x/tables";
import { FEW_SMALL, sparseEffective } from "../rao-scott/statistics.js";
import { type CorrelationEstimator, clip, isGrouped, type Moments, type Sizes } from "./estimators.js";
import type { ClusterSample } from "./sample.js";
import type { ClusteredOptions } from "./shapes.js";
import type { NullModel } from "./tests.js";

const DESIGN_PARTS = ["weights", "strata", "fpc", "replicates", "replicateType", "poststratify"];
const FEW_CLUSTERS = 10;
const rounded = (value: number): number => Number(value.toPrecision(3));

/** Refuses the parts of a survey design that this method has no place for. */
export function refuseDesign(options: object): void {
  const part = Object.entries(options ?? {}).find(
    ([name, value]) => DESIGN_PARTS.includes(name) && value !== undefined,
  );
  if (!part) return;
  const reason = `\`${part[0]}\` has no place here, since the clusters are taken as a simple random sample. For weights and strata, use survey loglinear.`;
  throw new XstatError("invalid-option", reason);
}

/** Refuses clusters that cannot show a correlation. */
export function requireVariation({ variables, structural }: ClusterSample, { sizes, totals }: Moments): void {
  const refuse = (reason: string): never => {
    throw new XstatError("degenerate-data", reason);
  };
  const count = sizes.each.length;
  if (count < 2)
    refuse(
      `There is ${count === 0 ? "no" : "only one"} cluster with any units, and the correlation needs at least two. Give more clusters.`,
    );
  if (sizes.n === count) refuse("Every cluster has size 1, so there is no clustering to correct. Use table loglinear.");
  const only = totals.indexOf(sizes.n);
  if (only >= 0) {
    refuse(
      `All units are in one cell, ${quote(cellLabel(variables, only))}, so the correlation is undefined. Give data with at least two categories.`,
    );
  }
  const clash = [...structural].find((cell) => totals[cell] > 0);
  if (clash !== undefined) {
    const reason = `The cell ${quote(cellLabel(variables, clash))} is marked "-" (impossible), but another row gives it a count. Write 0 for a cell that is only empty.`;
    throw new XstatError("invalid-data", reason);
  }
}

/** The estimator that was asked for, or the default. */
export function chooseEstimator(wanted: ClusteredOptions["estimator"], { lone }: Sizes): CorrelationEstimator {
  if (wanted === undefined) return lone === undefined ? "semiparametric" : "pooled";
  if (wanted === "weirHill" || wanted === "weir-hill") return "weirHill";
  checkChoice("estimator", wanted, ["semiparametric", "pooled", "improved", "brier", "large", "weir-hill"]);
  if (lone === undefined || !isGrouped(wanted)) return wanted;
  const reason = `The \`estimator\` "${wanted}" compares clusters of one size, but the size ${lone} occurs only once. Use "pooled".`;
  throw new XstatError("invalid-option", reason);
}

/** Refuses an index of −1 or less when a cell that is fitted is empty. */
export function requireFinite(estimatorLambda: number, totals: Float64Array, likeliest: () => LoglinearFit): void {
  if (estimatorLambda > -1 || !likeliest().fitted.some((count, cell) => count > 0 && totals[cell] === 0)) return;
  throw new XstatError(
    "invalid-option",
    "An `estimatorLambda` of -1 or less is undefined when a cell is empty. Raise it.",
  );
}

/** The doubts about the correlation. `nulls` has `model` first. */
export function doubts(nulls: readonly NullModel[], estimator: CorrelationEstimator, { each }: Sizes): Warning[] {
  const warnings: Warning[] = [];
  nulls.forEach(({ rawCorrelation: raw, fit }, i) => {
    if (Math.abs(raw - clip(raw)) < 1e-12) return;
    const meaning =
      raw < 0
        ? "A negative value means that no clustering can be detected."
        : "The clusters are as alike within as they can be.";
    const under = i > 0 ? ` under ${quote(fit.model.label)}` : "";
    warnings.push({
      code: "truncated",
      message: `The correlation${under} is estimated as ${rounded(raw)}, and ${clip(raw)} is used. ${meaning}`,
    });
  });
  const [{ rawCorrelation }] = nulls;
  const correlation = clip(rawCorrelation);
  const bias = ((1 - correlation) * sum(each.map((size) => 1 / size))) / each.length;
  if (estimator === "large" && bias > correlation / 10) {
    const message = `The \`estimator\` "large" is for large clusters. Here its ${rounded(correlation)} is too high by about ${rounded(bias)}; "pooled" has no such bias.`;
    warnings.push({ code: "approximate", message });
  }
  if (each.length < FEW_CLUSTERS) {
    const message = `With only ${each.length} clusters the design effect is poorly estimated, and the tests and intervals do not allow for that.`;
    warnings.push({ code: "few-clusters", message });
  }
  return warnings;
}

/** The `sparse` warning, on the counts that independent units of equal worth would give. */
export function sparseClusters({ fit, designEffect }: NullModel, { n }: Sizes): Warning[] {
  const shares = fit.fitted.map((count) => count / n);
  return sparseEffective(shares, n, designEffect, FEW_SMALL);
}

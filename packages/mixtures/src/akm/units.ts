import { sum, XstatError } from "@x/core";
import { normalMixture, type StoredDistribution } from "../distribution/stored.js";
import { checkComponents, type NormalComponent } from "../mixture/components.js";
import { mergeTies } from "../sample/merge.js";
import type { Sample } from "../sample/sample.js";
import { requireSpread } from "../sample/summaries.js";
import { type Standardised, standardise } from "./alternation.js";
import type { Normals } from "./normals.js";

type Units = Pick<Standardised, "centre" | "scale">;

/** Refuses a sample that the method cannot take, and standardises any other. */
export function standardiseSample(sample: Sample): Standardised {
  if (sample.dimension > 1) {
    throw new XstatError(
      "invalid-option",
      "This method takes one column, not several columns. Choose it with `column`.",
    );
  }
  if (sample.n < 3) {
    throw new XstatError("degenerate-data", `There are fewer than 3 values (${sample.n}). Give at least 3.`);
  }
  requireSpread(sample);
  return standardise(mergeTies(sample.columns[0], sample.weights));
}

/** A mixture in the data's units. */
function inUnits({ weights, means, sds }: Normals, { centre, scale }: Units): Normals {
  return { weights, means: means.map((mean) => centre + scale * mean), sds: sds.map((sd) => scale * sd) };
}

/** A mixture in the data's units, by rising mean. */
export function toComponents(mixture: Normals, units: Units): NormalComponent[] {
  const { weights, means, sds } = inUnits(mixture, units);
  return weights.map((weight, t) => ({ weight, mean: means[t], sd: sds[t] })).sort((a, b) => a.mean - b.mean);
}

/** A mixture in the data's units, as the stored form of a distribution. */
export function store(mixture: Normals, units: Units): StoredDistribution {
  const { weights, means, sds } = inUnits(mixture, units);
  return normalMixture(weights, means, sds);
}

/** The `filter` option on the standardised scale. */
export function readFilter(filter: unknown, { centre, scale }: Units): Normals {
  const list = Array.isArray(filter) ? filter : (filter as { components?: unknown } | null)?.components;
  const given = Array.isArray(list) ? list.map((component) => component?.weight) : [];
  if (given.length > 0 && (given.some((weight) => weight <= 0) || Math.abs(sum(given) - 1) > 1e-6)) {
    const reason = `The weights of \`filter\` must be positive and sum to 1, but they are ${given.join(", ")}. Rescale them.`;
    throw new XstatError("invalid-option", reason);
  }
  const components = checkComponents("filter", list, 1) as NormalComponent[];
  const means = components.map(({ mean }) => (mean - centre) / scale);
  const sds = components.map(({ sd }) => sd / scale);
  if (sds.some((sd, t) => sd > 1e12 || sd < 1e-12 * Math.max(1, Math.abs(means[t])))) {
    throw new XstatError(
      "invalid-option",
      "A component of `filter` is on another scale than the data. Check its units.",
    );
  }
  return { weights: given.map((weight) => weight / sum(given)), means, sds };
}

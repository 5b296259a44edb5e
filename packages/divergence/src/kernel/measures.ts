import { checkChoice, checkNumber, XstatError } from "@x/core";
import { cressieReadTerm, logRatio } from "./cressie-read.js";
import { type Phi, type Term, userTerm } from "./user-phi.js";

const NAMES: readonly MeasureName[] = [
  "cressie-read",
  "kullback-leibler",
  "reverse-kullback-leibler",
  "pearson",
  "jeffreys",
  "hellinger",
  "jensen-shannon",
  "total-variation",
  "triangular",
  "balakrishnan-sanghvi",
  "rukhin",
  "renyi",
  "density-power",
];

/** The measures that have a name. */
export type MeasureName =
  | "cressie-read"
  | "kullback-leibler"
  | "reverse-kullback-leibler"
  | "pearson"
  | "jeffreys"
  | "hellinger"
  | "jensen-shannon"
  | "total-variation"
  | "triangular"
  | "balakrishnan-sanghvi"
  | "rukhin"
  | "renyi"
  | "density-power";

/** How a divergence is chosen. */
export interface MeasureOptions {
  /** A name or a φ of your own. The default is `"cressie-read"`. */
  readonly measure?: MeasureName | Phi;
  /** The index of `"cressie-read"`: 1 is Pearson's, 0 the likelihood ratio's. The default is 2/3. */
  readonly lambda?: number;
  /** The parameter a of `"rukhin"`, `"renyi"` and `"density-power"`. */
  readonly measureParameter?: number;
}

/** The measure that a result was computed with. */
export interface MeasureFields {
  /** `"custom"` for a φ of your own. */
  readonly measure: MeasureName | "custom";
  /** The index, if the measure is `"cressie-read"`. */
  readonly lambda?: number;
  /** Its parameter a, if it has one. */
  readonly measureParameter?: number;
}

/** A chosen measure, ready to sum. */
export interface Measure {
  readonly name: MeasureName | "custom";
  readonly lambda?: number;
  readonly parameter?: number;
  /** For Rényi's divergence, which is no sum, the term of the power divergence that it is a function of. */
  readonly term: Term;
  /** φ″(1), or `null` where there is none or the measure is not a φ-divergence. */
  readonly curvature: number | null;
  /** The largest value possible, which rounding must not pass. */
  readonly largest?: number;
}

export const DEFAULT_LAMBDA = 2 / 3;

const power =
  (lambda: number): Term =>
  (p, q, gap) =>
    cressieReadTerm(p, q, lambda, gap);

/** gap² / denominator, which is 0 where both are. */
const squareOver = (gap: number, denominator: number): number => (gap === 0 ? 0 : gap * (gap / denominator));

const FIXED: Partial<Record<MeasureName, Omit<Measure, "name">>> = {
  "kullback-leibler": { term: power(0), curvature: 1 },
  "reverse-kullback-leibler": { term: power(-1), curvature: 1 },
  pearson: { term: power(1), curvature: 1 },
  jeffreys: { term: (p, q, gap) => (gap === 0 ? 0 : gap * logRatio(p, q, gap)), curvature: 2 },
  hellinger: {
    term: (p, q, gap) => (gap === 0 ? 0 : (gap / (Math.sqrt(p) + Math.sqrt(q))) ** 2 / 2),
    curvature: 1 / 4,
    largest: 1,
  },
  "jensen-shannon": {
    // Doubling the shares, and not halving their sum, keeps the smallest ones from vanishing.
    term: (p, q, gap) => (cressieReadTerm(2 * p, p + q, 0, gap) + cressieReadTerm(2 * q, p + q, 0, -gap)) / 4,
    curvature: 1 / 4,
    largest: Math.LN2,
  },
  "total-variation": { term: (_p, _q, gap) => Math.abs(gap) / 2, curvature: null, largest: 1 },
  triangular: { term: (p, q, gap) => squareOver(gap, p + q), curvature: 1, largest: 2 },
  "balakrishnan-sanghvi": {
    term: (p, q, gap) => (gap === 0 ? 0 : q * (gap / (p + q)) ** 2),
    curvature: 1 / 2,
    largest: 1,
  },
};

function densityPower(a: number): Term {
  if (a === 0) return power(0);
  // Far from q the plain form does not cancel, and the other could meet 0 × ∞.
  return (p, q, gap) =>
    q === 0 || a * Math.log(p / q) > 5
      ? q ** (1 + a) - (1 + 1 / a) * q ** a * p + p ** (1 + a) / a
      : (1 + a) * q ** a * cressieReadTerm(p, q, a, gap);
}

/** Checks the options that choose a measure, and refuses one that the measure would ignore. */
export function chooseMeasure({ measure = "cressie-read", lambda, measureParameter }: MeasureOptions): Measure {
  const name = typeof measure === "object" && measure !== null ? "custom" : checkChoice("measure", measure, NAMES);
  const hasParameter = name === "rukhin" || name === "renyi" || name === "density-power";
  if (lambda !== undefined && name !== "cressie-read") {
    throw new XstatError(
      "invalid-option",
      `\`lambda\` belongs to the measure cressie-read, not to ${name}. Leave it out.`,
    );
  }
  if (hasParameter !== (measureParameter !== undefined)) {
    const reason = hasParameter
      ? "is missing: the measure needs its parameter a."
      : "must be left out: the measure has none.";
    throw new XstatError("invalid-option", `\`measureParameter\` of ${name} ${reason}`);
  }
  if (typeof measure === "object") return { name, term: userTerm(measure), curvature: measure.curvature ?? null };
  const fixed = FIXED[measure];
  if (fixed) return { name, ...fixed };
  if (name === "cressie-read") {
    const index = checkNumber("lambda", lambda ?? DEFAULT_LAMBDA);
    return { name, lambda: index, term: power(index), curvature: 1 };
  }
  const range = { atLeast: 0, atMost: name === "rukhin" ? 1 : undefined, infinite: name === "renyi" };
  const a = checkNumber("measureParameter", measureParameter, range);
  if (name === "rukhin")
    return { name, parameter: a, term: (p, q, gap) => squareOver(gap, 2 * (a * q + (1 - a) * p)), curvature: 1 };
  return { name, parameter: a, term: name === "renyi" ? power(a - 1) : densityPower(a), curvature: null };
}

// Runs a study at one size, and counts rejections and coverage.
import { attempt } from "./streams.js";
import type { Attempt, Study, Trial } from "./study.js";
import { type Estimate, Tally } from "./tally.js";

const SIGNIFICANCE = 0.05;
const SEED = 2026;

export interface Rate extends Estimate {
  readonly name: string;
  readonly kind: "size" | "coverage";
  /** The share of these samples that carry one of the study's warnings. */
  readonly warned: number;
  /** The rate among the samples that carry none. */
  readonly unwarned?: Estimate;
}

/** Whether an interval holds the truth, or `undefined` if it does not exist. */
function covers(interval: Attempt | { readonly covers: boolean }): boolean | undefined {
  if ("covers" in interval) return interval.covers;
  const { lower, upper, truth } = interval;
  return lower === null || upper === null ? undefined : Number(lower) <= truth && truth <= Number(upper);
}

function* eventsOf({ pValues = {}, intervals = {} }: Trial): Generator<[Rate["kind"], string, boolean[]]> {
  for (const [name, pValue] of Object.entries(pValues)) {
    if (Number.isNaN(pValue)) throw new Error(`The p-value of ${name} is NaN.`);
    yield ["size", name, typeof pValue === "number" ? [pValue <= SIGNIFICANCE] : []];
  }
  for (const [name, list = []] of Object.entries(intervals)) {
    yield ["coverage", name, list.map(covers).filter((event) => event !== undefined)];
  }
}

export class RateCounter {
  /** The samples drawn so far, refused ones too. */
  runs = 0;
  readonly #study: Study;
  readonly #size: number;
  readonly #tallies = new Map<string, { kind: Rate["kind"]; name: string; all: Tally; unwarned: Tally }>();

  constructor(study: Study, size: number) {
    this.#study = study;
    this.#size = size;
  }

  /** Goes on along the same sequence of samples until there are `runs`. */
  extendTo(runs: number): Rate[] {
    const { simulate, warnedBy = [] } = this.#study;
    for (; this.runs < runs; this.runs++) {
      const trial = attempt(SEED + this.#size, this.runs, (random) => simulate(this.#size, random));
      if (trial)
        this.#count(
          trial,
          trial.warnings.some(({ code }) => warnedBy.includes(code)),
        );
    }
    return [...this.#tallies.values()].flatMap(({ kind, name, ...tallies }) => {
      const [all, unwarned] = [tallies.all.estimate(), tallies.unwarned.estimate()];
      return all ? [{ name, kind, ...all, warned: 1 - (unwarned?.runs ?? 0) / all.runs, unwarned }] : [];
    });
  }

  #count(trial: Trial, isWarned: boolean): void {
    for (const [kind, name, events] of eventsOf(trial)) {
      const tallies = this.#tallies.get(kind + name) ?? { kind, name, all: new Tally(), unwarned: new Tally() };
      this.#tallies.set(kind + name, tallies);
      if (events.length === 0) continue;
      const hits = events.filter(Boolean).length;
      tallies.all.add(hits, events.length);
      if (!isWarned) tallies.unwarned.add(hits, events.length);
    }
  }
}

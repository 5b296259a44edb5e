import { isStudy } from "./catalogue.js";
import { type Rate, RateCounter } from "./rates.js";
import { attempt } from "./streams.js";
import type { Reproduction, Simulation, Study } from "./study.js";
import { type Estimate, Tally } from "./tally.js";
import { isInDoubt } from "./verdict.js";

const USUAL_RUNS = 2000;
/** A rate that is outside its band by no more than chance allows is settled by this many times the samples. */
const SETTLING_FACTOR = 4;
const SEED = 1995;

export interface SizeOutcome {
  /** The samples drawn, refused ones too. */
  readonly runs: number;
  readonly rates: readonly Rate[];
}

export interface Outcome {
  /** Of a study: at the small size and at the large one. */
  readonly sizes?: readonly SizeOutcome[];
  /** Of a reproduction. */
  readonly figures?: Readonly<Record<string, Estimate | undefined>>;
  readonly seconds: number;
}

function runSize(study: Study, isLarge: boolean, runs: number | undefined): SizeOutcome {
  const counter = new RateCounter(study, study.sizes[Number(isLarge)]);
  let rates = counter.extendTo(runs ?? study.runs ?? USUAL_RUNS);
  if (runs === undefined && rates.some((rate) => isInDoubt(study, rate, isLarge))) {
    rates = counter.extendTo(SETTLING_FACTOR * counter.runs);
  }
  if (rates.length === 0) throw new Error(`${study.name}: no sample gave a test or an interval.`);
  return { runs: counter.runs, rates };
}

export function estimateFigures(
  { simulate, figures }: Reproduction,
  runs: number,
): Record<string, Estimate | undefined> {
  const tallies = Object.keys(figures).map((name) => ({ name, tally: new Tally() }));
  for (let run = 0; run < runs; run++) {
    const terms = attempt(SEED, run, simulate);
    for (const { name, tally } of tallies) if ((terms?.[name] ?? null) !== null) tally.add(Number(terms?.[name]));
  }
  return Object.fromEntries(tallies.map(({ name, tally }) => [name, tally.estimate()]));
}

/** Runs a simulation in full, or with just this many samples. */
export function runSimulation(simulation: Simulation, runs?: number): Outcome {
  const start = process.cpuUsage();
  const found = isStudy(simulation)
    ? { sizes: [false, true].map((isLarge) => runSize(simulation, isLarge, runs)) }
    : { figures: estimateFigures(simulation, runs ?? simulation.runs) };
  const { user, system } = process.cpuUsage(start);
  return { ...found, seconds: (user + system) / 1e6 };
}

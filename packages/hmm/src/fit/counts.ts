import { type Chain, Emissions } from "../chain/emissions.js";
import { forwardBackward, widthFor } from "../chain/forward-backward.js";
import { smoothInLogs } from "../chain/smooth.js";
import { DRY, FIRST_WET, type Symbols, toStops } from "../chain/symbols.js";
import { createWorkspace } from "../chain/workspace.js";
import type { AmountCounts, HmmCounts } from "../model/model.js";

/** How many states and components a model has. */
export interface ModelSize {
  readonly stateCount: number;
  readonly componentCount: number;
}

/** The E-step: the expected counts under a chain, and the log of its total weight. */
export type Expectation = (chain: Chain) => { counts: HmmCounts; logLikelihood: number };

export function range(length: number): number[] {
  return Array.from({ length }, (_, i) => i);
}

/** Each state's dry days, and then its days in each component. */
export function weightCounts({ dry, amounts }: HmmCounts): number[][] {
  return amounts.map((components, j) => [dry[j], ...components.map(({ count }) => count)]);
}

export function createExpectation(symbols: Symbols, { stateCount: K, componentCount: M }: ModelSize): Expectation {
  const emissions = new Emissions(symbols, K, M);
  const stops = toStops(symbols);
  const work = createWorkspace(stops, symbols.frequencies.length, widthFor(K));
  const { width, initial, transition, occupancy } = work;
  const [states, components] = [range(K), range(M)];
  const cleared = (): typeof work => {
    for (const counts of [initial, transition, occupancy]) counts.fill(0);
    return work;
  };
  const sumAmounts = (j: number, m: number): AmountCounts => {
    const { excesses, logExcesses } = symbols;
    const { shares } = emissions;
    let count = 0;
    let sum = 0;
    let sumLog = 0;
    for (let d = 0; d < excesses.length; d++) {
      const days = occupancy[(FIRST_WET + d) * width + j] * shares[(d * K + j) * M + m];
      count += days;
      sum += days * excesses[d];
      sumLog += days * logExcesses[d];
    }
    return { count, sum, sumLog };
  };
  return (chain) => {
    const scaled = emissions.update(chain).writeScaled(work) + forwardBackward(stops, chain, cleared());
    const logLikelihood = Number.isFinite(scaled)
      ? scaled
      : smoothInLogs(symbols, chain, emissions.logs(), cleared()).logLikelihood;
    const counts = {
      initial: states.map((j) => initial[j]),
      transition: states.map((j) => states.map((k) => transition[j * width + k])),
      dry: states.map((j) => occupancy[DRY * width + j]),
      amounts: states.map((j) => components.map((m) => sumAmounts(j, m))),
    };
    return { counts, logLikelihood };
  };
}

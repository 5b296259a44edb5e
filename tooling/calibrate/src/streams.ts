import { RandomStream, XstatError } from "@x/core";

/**
 * Analyses sample `run` of a seeded sequence, or gives `undefined` if the library refuses it. Any other error is a fault,
 * and says how to meet it again.
 */
export function attempt<Value>(
  seed: number,
  run: number,
  simulate: (random: RandomStream) => Value,
): Value | undefined {
  try {
    return simulate(new RandomStream(seed, run));
  } catch (error) {
    if (error instanceof XstatError && error.code !== "invalid-option") return undefined;
    throw new Error(`The sample of stream (${seed}, ${run}) failed: ${(error as Error).stack}`);
  }
}

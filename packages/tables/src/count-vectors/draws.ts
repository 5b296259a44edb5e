import { checkNumber, checkOptionNames, RandomStream, type SeedOptions } from "@x/core";

export function checkDrawCount(count: unknown): number {
  return checkNumber("count", count, { whole: true, atLeast: 0, atMost: 1e8 });
}

/** What a law's `sample` does: draw i comes from stream (seed, i). */
export function drawEach<Draw>(
  count: number,
  options: SeedOptions | undefined,
  draw: (random: RandomStream, index: number) => Draw,
): Draw[] {
  checkOptionNames(options ?? {}, ["seed"]);
  return Array.from({ length: checkDrawCount(count) }, (_, i) => draw(new RandomStream(options?.seed, i), i));
}

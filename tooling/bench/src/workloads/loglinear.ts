import { toArray } from "@x/core";
import { fitLoglinear, type LoglinearResult } from "@x/tables";
import { generate, type Workload } from "../workload.js";

/** The level of variable v in each cell, with the last variable fastest. */
function levelsOf(v: number, variableCount: number, levelCount: number): Uint8Array {
  const stride = levelCount ** (variableCount - 1 - v);
  return new Uint8Array(levelCount ** variableCount).map((_, cell) => Math.floor(cell / stride) % levelCount);
}

/** Counts with an association between each variable and the next, round a ring. */
function ring(variableCount: number, levelCount: number, reach: number): Float64Array {
  const levels = Array.from({ length: variableCount }, (_, v) => levelsOf(v, variableCount, levelCount));
  return generate(levelCount ** variableCount, (cell) => {
    let close = 0;
    for (let v = 0; v < variableCount; v++) {
      if (Math.abs(levels[v][cell] - levels[(v + 1) % variableCount][cell]) <= reach) close++;
    }
    return (((cell * cell) % 1009) % 4) * (reach > 0 ? 1 << close : 1 + close);
  });
}

function statistics({ tests: { likelihoodRatio, pearson } }: LoglinearResult): number[] {
  return [Number(likelihoodRatio.statistic), Number(pearson.statistic), pearson.df ?? 0];
}

/** At scale 10 there is one more variable. */
function allPairs(name: string, variableCount: number, levelCount: number, reach: number): Workload {
  const levels = Array.from({ length: levelCount }, (_, k) => String(k));
  return {
    name,
    data: (_, scale) => ({ cells: ring(variableCount + Math.log10(scale), levelCount, reach) }),
    prepare({ cells }, scale) {
      const length = variableCount + Math.log10(scale);
      const variables = Array.from({ length }, (_, v) => ({ name: `v${v + 1}`, levels }));
      const table = { variables, counts: toArray(cells) };
      return () => statistics(fitLoglinear(table, { model: ".^2" }));
    },
    peer: {
      name: "R loglin, without standard errors",
      language: "R",
      setup: `cells <- array(cells, rep(${levelCount}, ${variableCount}))`,
      code: `fit <- loglin(cells, combn(${variableCount}, 2, simplify = FALSE), eps = ${reach > 0 ? "1e-6" : "0.1"}, iter = 100, print = FALSE); answer <- c(fit$lrt, fit$pearson, fit$df)`,
    },
    agreement: { relative: 1e-7 },
  };
}

export default [
  {
    ...allPairs("table loglinear: a million cells, all pairs of 6 variables, with standard errors", 6, 10, 1),
    file: {
      columns: ({ cells }) => ({
        ...Object.fromEntries([..."abcdef"].map((name, v) => [name, levelsOf(v, 6, 10)])),
        cells,
      }),
      command: ["table", "loglinear", "--vars", "a,b,c,d,e,f", "--count", "cells", "--model", ".^2"],
      answer: statistics,
    },
    // A step costs cells × variables.
    growth: { of: "cells", time: 12, memory: 10 },
    target: 3,
  },
  allPairs("table loglinear: 20 binary variables, all 190 pairs, with standard errors", 20, 2, 0),
] satisfies Workload[];

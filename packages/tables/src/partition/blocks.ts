import {
  checkNumber,
  chiSquaredTest,
  cholesky,
  dot,
  multiply,
  sandwich,
  shuffle,
  solveLower,
  type TableData,
  toArray,
  transpose,
  type Warning,
} from "@x/core";
import { sparseFit } from "../table/cells.js";
import { orthonormalPolynomials } from "./orthonormal.js";
import { checkResampledSize, chiSquaredPart, remainderOf, requireWhole, shapeWord } from "./parts.js";
import { addBlock, type Rankings, readRankings } from "./rankings.js";
import type { Partition, PartitionOptions } from "./shapes.js";

/** Each resample shuffles every block. */
const MOST_SHUFFLED = 1e7;

const ALL_TIED: Warning = {
  code: "undefined-result",
  message: "Every block ties all its treatments, so there is nothing to test.",
};

/** The split of Anderson's (1959) statistic for ranks within blocks, with ties (Brockhoff, Best and Rayner 2004). */
export function blockPartition(data: TableData, options: PartitionOptions): Partition {
  const degree = checkNumber("degree", options.degree ?? 2, { whole: true, atLeast: 1 });
  const rankings = readRankings(data, options);
  const { treatments, blockCount, counts, ties } = rankings;
  const size = treatments.levels.length;
  const { covariance, gaps } = rankCovariance(rankings);
  const common = { n: blockCount, variables: [treatments], effectLevels: treatments.levels };
  if (gaps.length === 0)
    return { ...common, tests: { anderson: null }, parts: [], warnings: [...rankings.warnings, ALL_TIED] };

  const ranks = treatments.levels.map((_, rank) => rank + 1);
  const polynomials = orthonormalPolynomials(
    ranks,
    new Float64Array(size).fill(1 / size),
    Math.min(degree, gaps.length),
    (h) => multiply(covariance, h, size),
  );
  // The total is the same in any basis, and steps at the open gaps stay well conditioned where high powers do not.
  const steps = new Float64Array(gaps.length * size).map((_, k) => Number(k % size < gaps[Math.floor(k / size)]));
  const factor = cholesky(sandwich(steps, covariance), 0) as Float64Array;
  const basis = solveLower(factor, transpose(steps, size));
  const scale = Math.sqrt((size - 1) / blockCount);
  const measure = (table: Float64Array): { total: number; effects: Float64Array[] } => {
    const z = table.map((count) => (count - blockCount / size) * scale);
    const all = multiply(z, basis, size);
    return { total: dot(all, all), effects: polynomials.map((h) => multiply(z, h, size)) };
  };
  const { total, effects } = measure(counts);
  const df = (size - 1) * gaps.length;
  const parts = effects.map((each, s) => ({
    ...chiSquaredPart(
      String(s + 1),
      `${shapeWord(s + 1)} of the ranks${s === 0 ? " (Friedman)" : ""}`,
      dot(each, each),
      size - 1,
    ),
    effects: toArray(each),
  }));
  const remainder = remainderOf(total, df, parts, "all higher degrees");

  const nullLaw: Partition["nullLaw"] = () => {
    checkResampledSize(blockCount, MOST_SHUFFLED);
    requireWhole(ties ? Float64Array.of(blockCount) : counts);
    return {
      draw(random, statistics) {
        const [table, order] = [new Float64Array(size * size), Int32Array.from(ranks.keys())];
        for (let block = 0; block < blockCount; block++) addBlock(table, shuffle(random, order), ties, block);
        const drawn = measure(table);
        const squares = drawn.effects.map((each) => dot(each, each));
        statistics.set([drawn.total, ...squares, ...remainder.map(() => squares.reduce((a, b) => a - b, drawn.total))]);
      },
    };
  };
  const warnings = [...rankings.warnings, ...sparseFit(counts.map(() => blockCount / size))];
  return {
    ...common,
    tests: { anderson: chiSquaredTest(total, df) },
    parts: [...parts, ...remainder],
    warnings,
    nullLaw,
  };
}

/** R = mean(M′M) − 1/I over the blocks, and the gaps between neighbouring ranks that some block leaves untied. */
function rankCovariance({ treatments, blockCount, ties }: Rankings): { covariance: Float64Array; gaps: number[] } {
  const size = treatments.levels.length;
  // How many blocks have a tie from one rank to another.
  const runs = new Float64Array(size * size);
  if (!ties) for (let rank = 0; rank < size; rank++) runs[rank * size + rank] = blockCount;
  for (let k = 0; ties && k < blockCount * size; k++) if (ties[k] > 0) runs[(k % size) * (size + 1) + ties[k] - 1]++;
  const covariance = new Float64Array(size * size).fill(-1 / size);
  const gaps = new Set<number>();
  for (const [cell, blocks] of runs.entries()) {
    if (blocks === 0) continue;
    const [first, last] = [Math.floor(cell / size), cell % size];
    if (first > 0) gaps.add(first);
    for (let i = first; i <= last; i++) {
      for (let j = first; j <= last; j++) covariance[i * size + j] += blocks / blockCount / (last - first + 1);
    }
  }
  return { covariance, gaps: [...gaps] };
}

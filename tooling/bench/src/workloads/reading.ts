import type { RandomStream } from "@x/core";
import type { IndependenceResult } from "@x/tables";
import { type Data, generate, type Workload } from "../workload.js";

function survey(random: RandomStream): Data {
  const whole = (count: number): Float64Array => generate(1e6, () => 1 + random.integer(count));
  const decimal = (): Float64Array => generate(1e6, () => Math.round(1e7 * random.uniform()) / 100);
  return {
    id: generate(1e6, (i) => i),
    region: whole(9),
    answer: whole(5),
    n: whole(20),
    income: decimal(),
    weight: decimal(),
    score: decimal(),
  };
}

const file = {
  command: ["table", "independence", "--vars", "region,answer", "--count", "n"],
  answer: ({ n, tests }: IndependenceResult) => [n, Number(tests.pearson.statistic)],
  peerColumns: ["region", "answer", "n"],
};

const peer = {
  name: "R data.table and chisq.test",
  language: "R",
  code: `counts <- xtabs(n ~ region + answer, frame[, .(n = sum(as.numeric(n))), .(region, answer)])
answer <- c(sum(counts), chisq.test(counts)$statistic)`,
} as const;

export default [
  { name: "reading: a million rows by seven columns", data: survey, peer, file: { ...file, target: 1 } },
  { name: "reading: 1 GB, three columns named", data: survey, peer, file: { ...file, copies: 26 } },
] satisfies Workload[];

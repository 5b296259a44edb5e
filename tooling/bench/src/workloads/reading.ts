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

const REGIONS = ["North", "North East", "East", "South East", "South", "South West", "West", "North West", "Centre"];
const ANSWERS = ["strongly disagree", "disagree", "neither agree nor disagree", "agree", "strongly agree"];

function labelled(data: Data): Record<string, ArrayLike<number | string>> {
  const name = (codes: Float64Array, labels: string[]): string[] => Array.from(codes, (code) => labels[code - 1]);
  return { ...data, region: name(data.region, REGIONS), answer: name(data.answer, ANSWERS) };
}

const command = ["table", "independence", "--vars", "region,answer", "--count", "n"];
const answer = ({ n, tests }: IndependenceResult): number[] => [n, Number(tests.pearson.statistic)];
const threeColumns = { command, answer, peerColumns: ["region", "answer", "n"] };

/** A condition that makes both sides read the other four columns. */
const CONDITION = "id >= 1000 & income > 500 & weight > 500 & score > 500";

const peer = (rows: string): Workload["peer"] => ({
  name: "R data.table and chisq.test",
  language: "R",
  code: `counts <- xtabs(n ~ region + answer, frame[${rows}, .(n = sum(as.numeric(n))), .(region, answer)])
answer <- c(sum(counts), chisq.test(counts)$statistic)`,
});

export default [
  {
    name: "reading: a million rows by seven columns",
    data: survey,
    peer: peer(""),
    file: { ...threeColumns, target: 1 },
  },
  {
    name: "reading: a million rows, all seven columns, two of them text",
    data: survey,
    peer: peer(CONDITION),
    file: { command: [...command, "--subset", CONDITION], answer, columns: labelled },
  },
  { name: "reading: 1 GB, three columns named", data: survey, peer: peer(""), file: { ...threeColumns, copies: 26 } },
] satisfies Workload[];

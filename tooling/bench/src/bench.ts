// Times each workload whose name holds all the words given, beside its peer. A whole run writes docs/speed.md.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { chooseByWords, fillPage, markdownRow, Records } from "@x/pages";
import { type Clock, clockRegions, measureClock } from "./clock.js";
import { compare, type Outcome, WAYS } from "./compare.js";
import { type Timed, workloadRegions } from "./page.js";
import { HEADERS, rowOf } from "./rows.js";
import { loadWorkloads, ROOT } from "./store.js";

const { positionals: words, values: flags } = parseArgs({
  allowPositionals: true,
  options: { only: { type: "string" }, "no-peer": { type: "boolean" }, resume: { type: "boolean" } },
});
const ways = WAYS.filter((way) => way === (flags.only ?? way));
if (ways.length === 0) {
  console.error(`--only takes ${WAYS.join(", ")}.`);
  process.exit(2);
}
const isFull = !flags.only && !flags["no-peer"];
const records = { workloads: new Records<Outcome>(ROOT, "bench"), clock: new Records<Clock>(ROOT, "bench") };

if (words[0] === "clock") {
  const clock = measureClock();
  records.clock.write("clock", clock);
  console.log(Object.values(clockRegions(clock)).join("\n\n"));
  process.exit();
}

const timed: Timed[] = [];
for (const way of ways) console.log(`${way} ${markdownRow(HEADERS[way])}`);
for (const workload of chooseByWords(await loadWorkloads(), words)) {
  const outcome = (flags.resume && records.workloads.read(workload.name)) || compare(workload, ways, !flags["no-peer"]);
  if (isFull) records.workloads.write(workload.name, outcome);
  timed.push({ workload, outcome });
  if (outcome.compute?.agrees === false || outcome.file?.agrees === false) process.exitCode = 1;
  for (const way of ways) {
    const row = rowOf(way, workload, outcome);
    if (row) console.log(`${way} ${markdownRow(row)}`);
  }
}

if (isFull && words.length === 0) {
  const clock = (flags.resume && records.clock.read("clock")) || measureClock();
  records.clock.write("clock", clock);
  const path = join(ROOT, "docs/speed.md");
  writeFileSync(path, fillPage(path, { ...workloadRegions(timed), ...clockRegions(clock) }));
}

// Times each workload whose name holds all the words given, beside its peer. A whole run writes docs/speed.md.
import { parseArgs } from "node:util";
import { chooseByWords, markdownRow, Records } from "@x/pages";
import { compare, type Outcome, WAYS } from "./compare.js";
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
const records = new Records<Outcome>(ROOT, "bench");

for (const way of ways) console.log(`${way} ${markdownRow(HEADERS[way])}`);
for (const workload of chooseByWords(await loadWorkloads(), words)) {
  const outcome = (flags.resume && records.read(workload.name)) || compare(workload, ways, !flags["no-peer"]);
  if (isFull) records.write(workload.name, outcome);
  if (outcome.compute?.agrees === false || outcome.file?.agrees === false) process.exitCode = 1;
  for (const way of ways) {
    const row = rowOf(way, workload, outcome);
    if (row) console.log(`${way} ${markdownRow(row)}`);
  }
}

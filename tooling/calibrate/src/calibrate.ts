// Runs each simulation whose name holds all the words given. A whole run writes docs/calibration.md.
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs, promisify } from "node:util";
import { chooseByWords, fillPage, markdownRow, Records } from "@x/pages";
import { loadSimulations } from "./catalogue.js";
import { type Finished, pageRegions } from "./page.js";
import { tableOf } from "./rows.js";
import type { Outcome } from "./run.js";
import type { Simulation } from "./study.js";

const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
const WORKER = fileURLToPath(new URL("./worker.js", import.meta.url));

const { positionals: words, values: flags } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: "string" }, threads: { type: "string" }, resume: { type: "boolean" } },
});
const records = new Records<Outcome>(ROOT, "calibrate");

async function outcomeOf({ name }: Simulation): Promise<Outcome> {
  const stored = flags.resume ? records.read(name) : undefined;
  if (stored) return stored;
  const { stdout } = await promisify(execFile)(process.execPath, [WORKER, name, flags.runs ?? ""]);
  const outcome: Outcome = JSON.parse(stdout);
  if (!flags.runs) records.write(name, outcome);
  return outcome;
}

const simulations = chooseByWords(await loadSimulations(), words);
const queue = simulations.entries();
const finished: Finished[] = [];

async function work(): Promise<void> {
  for (const [index, simulation] of queue) {
    const outcome = await outcomeOf(simulation);
    finished[index] = { simulation, outcome };
    const { header, rows } = tableOf(simulation, outcome);
    console.log(`\n${simulation.name} (${outcome.seconds.toFixed(1)} s)`);
    console.log([header, ...rows.map(({ cells }) => cells)].map(markdownRow).join("\n"));
    if (rows.some(({ verdicts }) => verdicts.includes("fails"))) process.exitCode = 1;
  }
}

await Promise.all(Array.from({ length: Number(flags.threads) || availableParallelism() }, work));
if (words.length === 0 && !flags.runs) {
  const path = join(ROOT, "docs/calibration.md");
  writeFileSync(path, fillPage(path, pageRegions(finished)));
}

// Times one computation in xstat, in a process of its own so that the peak memory is that workload's.
import { readFileSync } from "node:fs";
import { peakMegabytes, REPEATS } from "./measurement.js";
import type { Computation } from "./ours.js";
import { loadWorkloads, readData } from "./store.js";

const peak = (): number => peakMegabytes(readFileSync("/proc/self/status", "utf8"));

function now(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

const [name, scale] = process.argv.slice(2);
const prepare = (await loadWorkloads()).find((workload) => workload.name === name)?.prepare;
if (!prepare) throw new Error(`"${name}" has no computation to time.`);
const idle = peak();
const run = prepare(readData("."), Number(scale));
const began = now();
const answer = Array.from(run());
const [firstSeconds, megabytes] = [now() - began, peak()];
const times = [firstSeconds];
while (times.length < REPEATS.most && now() - began < REPEATS.seconds) {
  const start = now();
  let calls = 0;
  for (; now() - start < REPEATS.batchSeconds; calls++) run();
  times.push((now() - start) / calls);
}
const seconds = Math.min(...times);
const computation: Computation = { seconds, firstSeconds, megabytes, addedMegabytes: megabytes - idle, answer };
// Left to end by itself, Node can wait for ever on a background compile.
process.stdout.write(JSON.stringify(computation), () => process.exit());

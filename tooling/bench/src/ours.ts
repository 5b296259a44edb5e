import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Measurement, peakMegabytes, quickest, runProcess } from "./measurement.js";
import { CSV, ROOT } from "./store.js";
import type { FileJob } from "./workload.js";

const CLI = join(ROOT, "apps/cli");
export const PROGRAM: string = join(CLI, JSON.parse(readFileSync(join(CLI, "package.json"), "utf8")).bin.xstat);

const REPORT_MEMORY = `const fs = require("node:fs");
process.on("exit", () => fs.writeSync(2, fs.readFileSync("/proc/self/status")));`;

export interface Computation extends Measurement {
  /** The first call, before the compiler has warmed up. */
  readonly firstSeconds: number;
  /** The part of the peak that the data and the computation add. */
  readonly addedMegabytes: number;
}

/** Times the library on the data in a folder. */
export function measureComputation(name: string, scale: number, folder: string): Computation {
  const script = fileURLToPath(new URL("./measure.js", import.meta.url));
  const { status, stdout, stderr } = runProcess([process.execPath, script, name, String(scale)], folder);
  if (status !== 0) throw new Error(`${name} failed:\n${stderr}`);
  return JSON.parse(stdout);
}

/** Times `xstat ... --json` on one thread, on the file in a folder. */
export function measureCommand({ command, answer }: FileJob, folder: string): Measurement {
  writeFileSync(join(folder, "memory.cjs"), REPORT_MEMORY);
  const words = [...command.slice(0, 2), CSV, ...command.slice(2), "--json", "--threads", "1"];
  return quickest(() => {
    const { status, stdout, stderr, seconds } = runProcess(
      [process.execPath, "--require", "./memory.cjs", PROGRAM, ...words],
      folder,
    );
    if (status !== 0) throw new Error(`xstat ${words.join(" ")} failed:\n${stderr.split("Name:")[0]}`);
    return { seconds, megabytes: peakMegabytes(stderr), answer: Array.from(answer(JSON.parse(stdout) as never)) };
  });
}

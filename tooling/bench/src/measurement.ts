import { spawnSync } from "node:child_process";

/** What one side reports. */
export interface Measurement {
  /** CPU time. */
  readonly seconds: number;
  readonly answer: number[];
  /** The peak resident memory of the whole process. */
  readonly megabytes: number;
}

/**
 * Each side's time is the least of up to `most` batches, which stop after `seconds` in all. A batch repeats the call for
 * at least `batchSeconds`, since R's clock ticks in milliseconds. Node needs up to a second to compile a method.
 */
export const REPEATS = { most: 20, seconds: 2, batchSeconds: 0.05 };
const MOST_PROCESSES = 5;

/** From Linux's status of a process. The portable figure is no use, since a child inherits its parent's. */
export function peakMegabytes(status: string): number {
  return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1]) / 1024;
}

interface Finished {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
  /** The CPU time of the whole process, its start included. */
  readonly seconds: number;
}

/** Node parses extra certificates at every start, which a user's machine seldom has and which is no work of ours. */
export const ENVIRONMENT: NodeJS.ProcessEnv = {
  ...process.env,
  NODE_EXTRA_CA_CERTS: undefined,
  LC_ALL: "C.UTF-8",
  OMP_NUM_THREADS: "1",
  OPENBLAS_NUM_THREADS: "1",
};

/** Runs a program in a folder, with the numeric libraries held to one thread. */
export function runProcess(words: readonly string[], folder: string): Finished {
  const { status, stdout, stderr } = spawnSync("bash", ["-c", 'TIMEFORMAT="%3U %3S"; time "$@"', "-", ...words], {
    cwd: folder,
    env: ENVIRONMENT,
    encoding: "utf8",
    maxBuffer: 2 ** 29 - 24,
  });
  const [user, system] = stderr.trimEnd().split(/\s/).slice(-2).map(Number);
  return { status, stdout, stderr, seconds: user + system };
}

/** The quickest of several whole processes. */
export function quickest<Run extends Measurement | undefined>(measure: () => Run): Run {
  let best = measure();
  for (let count = 1, spent = best?.seconds ?? 0; best && count < MOST_PROCESSES && spent < REPEATS.seconds; count++) {
    const next = measure();
    spent += next?.seconds ?? 0;
    if (next && next.seconds < best.seconds) best = next;
  }
  return best;
}

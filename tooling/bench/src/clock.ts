// What a user waits for, by the clock: a small run of each command, and resampling on two threads.
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { sampleQuantiles } from "@x/core";
import { markdownTable } from "@x/pages";
import { ENVIRONMENT } from "./measurement.js";
import { PROGRAM } from "./ours.js";
import { round } from "./rows.js";

const SMALL_AIM = 0.2;
const THREADS_AIM = 1.7;

const THREADED = [
  "table independence example:titanic.csv --vars class,survived --count n --resamples 1e7",
  "table loglinear example:titanic.csv --vars class,sex,survived --count n --model (class+sex+survived)^2 --resamples 1e5",
  "density mixture example:faithful.csv --column waiting --components 2 --resamples 2000",
  "density mixture example:faithful.csv --column waiting --components 2 --resamples 8000",
];

export interface Clock {
  /** Node with nothing to do. */
  readonly idle: number;
  /** The example of each command's help. */
  readonly examples: Readonly<Record<string, number>>;
  readonly threaded: readonly { readonly words: string; readonly seconds: number[] }[];
}

function node(line: string): string {
  return execFileSync("bash", ["-fc", `exec "$0" ${line}`, process.execPath], { env: ENVIRONMENT, encoding: "utf8" });
}

function medianSeconds(runs: number, line: string): number {
  const times = Array.from({ length: runs }, () => {
    const start = performance.now();
    node(line);
    return (performance.now() - start) / 1000;
  });
  return sampleQuantiles(times, [0.5])[0];
}

export function measureClock(): Clock {
  const xstat = JSON.stringify(PROGRAM);
  const commands = readdirSync(join(PROGRAM, "../commands"), { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".js"))
    .map((path) => path.slice(0, -3).replace("/", " "));
  const example = (command: string): string => /^ {2}xstat (.*)$/m.exec(node(`${xstat} ${command} --help`))?.[1] ?? "";
  const quoted = (words: string): string => words.replace(/\S+/g, "'$&'");
  return {
    idle: medianSeconds(5, "-e 0"),
    examples: Object.fromEntries(commands.sort().map((name) => [name, medianSeconds(5, `${xstat} ${example(name)}`)])),
    threaded: THREADED.map((words) => ({
      words,
      seconds: [1, 2].map((threads) => medianSeconds(3, `${xstat} ${quoted(words)} --threads ${threads}`)),
    })),
  };
}

export function clockRegions({ idle, examples, threaded }: Clock): Record<string, string> {
  const times = Object.values(examples);
  const [least, median] = sampleQuantiles(times, [0, 0.5]).map(round);
  const slow = Object.entries(examples).filter(([, seconds]) => seconds > SMALL_AIM);
  const misses = slow.map(([name, seconds]) => `\`${name}\` ${seconds.toFixed(2)} s`).join(", ");
  const rows = threaded.map(({ words, seconds: [one, two] }) => {
    const gain = (one / two).toFixed(2);
    return [`\`${words}\``, round(one), round(two), one / two < THREADS_AIM ? `**${gain}**` : gain];
  });
  return {
    small: [
      `The examples of the ${times.length} commands take ${median} s at the median, and the quickest ${least} s. Node alone takes ${round(idle)} s.`,
      `${times.length - slow.length} finish within ${SMALL_AIM} s.`,
      slow.length > 0 ? `**These do not:** ${misses}.` : "",
    ].join("\n"),
    threads: markdownTable(["Command", "One thread, s", "Two threads, s", "Times faster"], rows),
  };
}

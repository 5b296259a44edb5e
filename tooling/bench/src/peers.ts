import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Measurement, quickest, runProcess } from "./measurement.js";
import { LANGUAGES, MISSING } from "./scripts.js";
import type { FileJob, Peer } from "./workload.js";

/** The shell's exit status for a program that is not there. */
const NOT_FOUND = 127;

export interface PeerMeasurement extends Measurement {
  /** Of the language and each package, as in "R 4.2.2". */
  readonly versions: string[];
}

/** A script that times itself gives its own time. Any other is charged with the whole process. */
function runScript(peer: Peer, parts: readonly string[], folder: string): PeerMeasurement | undefined {
  const { program, file, print } = LANGUAGES[peer.language];
  writeFileSync(join(folder, file), [...parts, print].join("\n"));
  const whole = runProcess([program, file], folder);
  if (whole.status === MISSING || whole.status === NOT_FOUND) return undefined;
  if (whole.status !== 0) throw new Error(`${peer.name} failed:\n${whole.stderr}`);
  const [versions, numbers] = whole.stdout.trimEnd().split("\n").slice(-2);
  const [seconds, megabytes, ...answer] = numbers.trim().split(" ").map(Number);
  return { seconds: seconds || whole.seconds, megabytes, answer, versions: versions.trim().split(",") };
}

/** Times a peer on the named lists in a folder, or returns `undefined` if it is not installed. */
export function measurePeer(peer: Peer, names: readonly string[], folder: string): PeerMeasurement | undefined {
  const { load, readDoubles, repeat } = LANGUAGES[peer.language];
  const { packages = [], setup = "", code } = peer;
  return runScript(peer, [load(packages), ...names.map(readDoubles), setup, repeat(code)], folder);
}

/** Times a peer from its start, through the reading of the file in a folder, to its answer. */
export function measurePeerFromFile(
  peer: Peer,
  { peerColumns, peerCode }: FileJob,
  columns: readonly string[],
  folder: string,
): PeerMeasurement | undefined {
  const { load, reader, readCsv, once } = LANGUAGES[peer.language];
  const { packages = [], setup = "", code } = peer;
  const parts = [
    load(reader ? [reader, ...packages] : packages),
    readCsv(peerColumns ?? columns),
    once(peerCode ?? `${setup}\n${code.trim()}`),
  ];
  return quickest(() => runScript(peer, parts, folder));
}

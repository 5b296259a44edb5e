import type { RandomStream } from "@x/core";

/** Named lists of numbers. They need not be of one length. */
export type Data = Readonly<Record<string, Float64Array>>;

/** The same job in another program. Each list of the data is a variable there, under its name. */
export interface Peer {
  readonly name: string;
  readonly language: "R" | "Python" | "JavaScript";
  /**
   * Set where no program does the job, and this is a plain version of the method or the nearest other method, as its
   * name says. Baselines are kept out of the mean over peers.
   */
  readonly isBaseline?: true;
  /**
   * The packages to load; the peer is skipped if one is missing. Python has numpy as `np`, and JavaScript has each
   * package under its name in camelCase.
   */
  readonly packages?: readonly string[];
  /** Runs once, and is not timed. */
  readonly setup?: string;
  /** The timed code. It sets `answer` to a list of numbers. */
  readonly code: string;
}

/** The same job from a CSV file to the answer, each side a whole process: start, reading and computation. */
export interface FileJob {
  /** The file's columns, if they are not the data themselves. NaN is written as an empty cell. */
  readonly columns?: (data: Data) => Readonly<Record<string, ArrayLike<number | string>>>;
  /** The rows are written this many times. */
  readonly copies?: number;
  /** Further files for the command to read, by name. */
  readonly others?: Readonly<Record<string, string>>;
  /** The words after `xstat`, without the file. */
  readonly command: readonly string[];
  /** The numbers to hold against the peer's, from what `--json` prints. */
  readonly answer: (result: never) => ArrayLike<number>;
  /** The columns that the peer reads, if not all. They are `frame` there, and each is a variable too. */
  readonly peerColumns?: readonly string[];
  /** What the peer runs after reading, if not its `setup` and then its `code`. */
  readonly peerCode?: string;
  /** The time to reach, in seconds, where one is set. */
  readonly target?: number;
}

export interface Workload {
  /** The command, then the size, as in "table independence: 100,000 draws of 20 x 20". */
  readonly name: string;
  /** `scale` is 1, or 10 to measure growth. */
  readonly data: (random: RandomStream, scale: number) => Data;
  /**
   * Does what is not to be timed, and returns what is. That gives the numbers to hold against the peer's. Without it,
   * only the job from the file is timed.
   */
  readonly prepare?: (data: Data, scale: number) => () => ArrayLike<number>;
  readonly file?: FileJob;
  /** If set, the computation is also run at scale 10: what then grows, and the factors that the algorithm needs. */
  readonly growth?: { readonly of: string; readonly time: number; readonly memory: number };
  readonly peer?: Peer;
  /** How far the answers may differ: by `absolute + relative × |peer's|`, or by a rule such as "no lower a likelihood". */
  readonly agreement?:
    | { readonly relative?: number; readonly absolute?: number }
    | ((ours: number[], theirs: number[]) => boolean);
  /** The time to reach, in seconds, where one is set. */
  readonly target?: number;
}

/** A list made by calling `draw` for each position. */
export function generate(length: number, draw: (index: number) => number): Float64Array {
  return new Float64Array(length).map((_, i) => draw(i));
}

export function agree({ agreement = { relative: 1e-8 } }: Workload, ours: number[], theirs: number[]): boolean {
  if (typeof agreement === "function") return agreement(ours, theirs);
  const { relative = 0, absolute = 0 } = agreement;
  return (
    ours.length > 0 &&
    ours.length === theirs.length &&
    theirs.every((value, i) => Math.abs(ours[i] - value) <= absolute + relative * Math.abs(value))
  );
}

// Threads share work without sending code. A helper runs the same analysis on the same data, so it meets the same jobs
// in the same order. It takes parts of the job that the main thread is on, and is then sent all that job's outputs.
import type { MessagePort } from "node:worker_threads";
import { now } from "../system/clock.js";

export interface HelperData {
  readonly group: string;
  readonly name: string;
  /** The `Task`, serialised. */
  readonly task: Uint8Array;
  /** Jobs before this one were over before the helper began, and it works them out for itself. */
  readonly firstJob: number;
  readonly shared: SharedArrayBuffer;
  readonly port: MessagePort;
}

/** What a helper sends for each part that it has done. */
export interface PartDone {
  readonly job: number;
  readonly part: number;
  readonly output: unknown;
}

/** The next part to take, and counters on which a thread can sleep until the other side has sent something. */
export class Board {
  private readonly ticket: BigInt64Array;
  private readonly bells: Int32Array;

  constructor(readonly shared: SharedArrayBuffer = new SharedArrayBuffer(16)) {
    this.ticket = new BigInt64Array(shared, 0, 1);
    this.bells = new Int32Array(shared, 8, 2);
  }

  open(job: number): void {
    Atomics.store(this.ticket, 0, BigInt(job) << 32n);
    this.ring("helpers");
  }

  /** The job that the main thread is on. */
  get job(): number {
    return Number(Atomics.load(this.ticket, 0) >> 32n);
  }

  /** Takes the next part of a job, or returns −1 if there is none. */
  claim(job: number, partCount: number): number {
    for (;;) {
      const ticket = Atomics.load(this.ticket, 0);
      const part = Number(ticket & 0xffffffffn);
      if (Number(ticket >> 32n) !== job || part >= partCount) return -1;
      if (Atomics.compareExchange(this.ticket, 0, ticket, ticket + 1n) === ticket) return part;
    }
  }

  ring(whom: "main" | "helpers"): void {
    Atomics.add(this.bells, Number(whom === "main"), 1);
    Atomics.notify(this.bells, Number(whom === "main"));
  }

  /** Sleeps until `isReady` holds or `milliseconds` have passed. */
  await(who: "main" | "helpers", isReady: () => boolean, milliseconds: number = Infinity): void {
    const [bell, deadline] = [Number(who === "main"), now() + milliseconds];
    for (
      let rung = Atomics.load(this.bells, bell);
      !isReady() && now() < deadline;
      rung = Atomics.load(this.bells, bell)
    ) {
      Atomics.wait(this.bells, bell, rung, deadline - now());
    }
  }
}

import { join } from "node:path";
import type { MessagePort, Worker } from "node:worker_threads";
import type { Job, Scheduler } from "@x/core";
import { now } from "../system/clock.js";
import { Board, type HelperData, type PartDone } from "./protocol.js";
import type { Task } from "./task.js";

/** A helper takes about this long to start, so helpers are called only when several times as much work seems left. */
const START_MILLISECONDS = 60;
/** Before this much work is done, its pace is that of code not yet compiled, and says little. */
const WARM_MILLISECONDS = 20;
/** Each helper holds a copy of the data. */
const MOST_COPIED_BYTES = 2 ** 30;

/** Spreads the jobs of one task over threads. The main thread works too, and redoes a part that a helper fails to send. */
export class Threads {
  private readonly board = new Board();
  private readonly helpers: { worker: Worker; port: MessagePort }[] = [];
  private mayStart = true;
  private jobCount = 0;
  private busy = 0;
  private isInJob = false;

  constructor(
    private readonly command: Pick<HelperData, "group" | "name">,
    private readonly task: Task,
    private readonly most?: number,
  ) {}

  readonly scheduler: Scheduler = <T>(job: Job<T>, finished: (part: number, output: T) => void): void => {
    if (this.isInJob) {
      for (let part = 0; part < job.partCount; part++) finished(part, job.run(part));
      return;
    }
    this.isInJob = true;
    try {
      this.share(this.jobCount++, job, finished);
    } catch (error) {
      // If the analysis goes on, the helpers are no longer in step with it.
      this.stop();
      throw error;
    } finally {
      this.isInJob = false;
    }
  };

  private share<T>(index: number, job: Job<T>, finished: (part: number, output: T) => void): void {
    const outputs = new Map<number, T>();
    const accept = (part: number, output: T): void => {
      if (!outputs.has(part)) finished(part, outputs.set(part, output).get(part) as T);
    };
    const collect = (): boolean => {
      for (const { port } of this.helpers) {
        const { receiveMessageOnPort } = process.getBuiltinModule("node:worker_threads");
        for (let mail = receiveMessageOnPort(port); mail; mail = receiveMessageOnPort(port)) {
          const { job: sentFor, part, output } = mail.message as PartDone;
          if (sentFor === index) accept(part, output as T);
        }
      }
      return outputs.size === job.partCount;
    };

    this.board.open(index);
    const opened = now();
    let longest = 0;
    for (let part = this.board.claim(index, job.partCount); part >= 0; part = this.board.claim(index, job.partCount)) {
      const started = now();
      accept(part, job.run(part));
      const took = now() - started;
      [longest, this.busy] = [Math.max(longest, took), this.busy + took];
      const left = job.partCount - part - 1;
      const isWorthIt =
        this.busy > 10 * START_MILLISECONDS ||
        (this.busy > WARM_MILLISECONDS && (now() - opened) * left > 5 * START_MILLISECONDS * (part + 1));
      if (this.mayStart && isWorthIt && left > 1) this.start(index);
      collect();
    }
    this.board.await("main", collect, 2 * longest + 5);
    for (let part = 0; part < job.partCount && !collect(); part++) if (!outputs.has(part)) accept(part, job.run(part));
    for (const { port } of this.helpers) port.postMessage(outputs);
    this.board.ring("helpers");
  }

  private start(firstJob: number): void {
    this.mayStart = false;
    const spare = (this.most ?? process.getBuiltinModule("node:os").availableParallelism()) - 1;
    if (spare === 0) return;
    const { MessageChannel, Worker } = process.getBuiltinModule("node:worker_threads");
    const task = process.getBuiltinModule("node:v8").serialize(this.task);
    while (this.helpers.length < Math.min(spare, Math.floor(MOST_COPIED_BYTES / task.length))) {
      const { port1, port2 } = new MessageChannel();
      const workerData: HelperData = { ...this.command, task, firstJob, shared: this.board.shared, port: port2 };
      // A helper prints nothing, and joining its output to ours would load the streams for that.
      const options = { workerData, transferList: [port2], stdout: true, stderr: true };
      const worker = new Worker(join(import.meta.dirname, "helper.js"), options);
      // A part that fails there fails here too when it is redone, and is reported then.
      worker.on("error", () => {}).unref();
      this.helpers.push({ worker, port: port1 });
    }
  }

  stop(): void {
    this.mayStart = false;
    for (const { worker, port } of this.helpers.splice(0)) {
      port.close();
      void worker.terminate();
    }
  }
}

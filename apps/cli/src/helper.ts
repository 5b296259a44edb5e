// The entry of a helper thread; see work/protocol.ts.
import { deserialize } from "node:v8";
import { receiveMessageOnPort, workerData } from "node:worker_threads";
import type { Job, Scheduler } from "@x/core";
import { loadCommand } from "./command/catalogue.js";
import { Board, type HelperData, type PartDone } from "./work/protocol.js";
import { runTask } from "./work/task.js";

const { group, name, task, firstJob, shared, port } = workerData as HelperData;
const board = new Board(shared);
let jobCount = 0;
let isInJob = false;

function takePart<T>(index: number, job: Job<T>): Map<number, T> {
  board.await("helpers", () => board.job >= index);
  for (let part = board.claim(index, job.partCount); part >= 0; part = board.claim(index, job.partCount)) {
    try {
      port.postMessage({ job: index, part, output: job.run(part) } satisfies PartDone);
    } catch {
      // The analysis might go on after this error, and then no longer in step with the main thread.
      process.exit();
    }
    board.ring("main");
  }
  let mail: { message: Map<number, T> } | undefined;
  board.await("helpers", () => {
    mail = receiveMessageOnPort(port);
    return mail !== undefined;
  });
  return mail?.message ?? process.exit();
}

const scheduler: Scheduler = (job, finished) => {
  const [wasInJob, index] = [isInJob, isInJob ? -1 : jobCount++];
  isInJob = true;
  try {
    if (index >= firstJob) for (const [part, output] of takePart(index, job)) finished(part, output);
    else for (let part = 0; part < job.partCount; part++) finished(part, job.run(part));
  } finally {
    isInJob = wasInJob;
  }
};

runTask(loadCommand(group, name), deserialize(task), { scheduler });

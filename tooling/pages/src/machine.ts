import { cpus, totalmem } from "node:os";

/** The hardware and the version of Node, for a page of measurements. */
export function describeMachine(): string {
  const cores = cpus();
  const gigabytes = Math.round(totalmem() / 2 ** 30);
  return `${cores.length} cores of ${cores[0]?.model.trim()}, ${gigabytes} GB, Node ${process.versions.node}`;
}

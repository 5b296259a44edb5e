// Both sides read the same numbers from one folder, so that neither pays for making them.
import { appendFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { loadLists } from "@x/pages";
import type { Data, FileJob, Workload } from "./workload.js";

// The built chunks lie directly in dist/.
export const ROOT: string = fileURLToPath(new URL("../../..", import.meta.url));
export const CSV = "data.csv";

export function loadWorkloads(): Promise<Workload[]> {
  return loadLists(new URL("./workloads/", import.meta.url));
}

export function inScratchFolder<Value>(work: (folder: string) => Value): Value {
  const folder = mkdtempSync(join(tmpdir(), "xstat-bench-"));
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function writeData(folder: string, data: Data): void {
  for (const [name, values] of Object.entries(data)) writeFileSync(join(folder, `${name}.f64`), values);
}

/** Writes the files of a job, and returns the names of its columns. */
export function writeFiles(folder: string, data: Data, { columns, copies = 1, others = {} }: FileJob): string[] {
  const table = columns ? columns(data) : data;
  const lists: ArrayLike<number | string>[] = Object.values(table);
  const cell = (value: number | string): string => (Number.isNaN(value) ? "" : String(value));
  const rows = Array.from(lists[0], (_, i) => `${lists.map((list) => cell(list[i])).join(",")}\n`).join("");
  writeFileSync(join(folder, CSV), `${Object.keys(table).join(",")}\n`);
  for (let copy = 0; copy < copies; copy++) appendFileSync(join(folder, CSV), rows);
  for (const [name, text] of Object.entries(others)) writeFileSync(join(folder, name), text);
  return Object.keys(table);
}

export function readData(folder: string): Data {
  const entries = readdirSync(folder)
    .filter((file) => file.endsWith(".f64"))
    .map((file) => {
      const { buffer, byteOffset, length } = readFileSync(join(folder, file));
      return [file.slice(0, -4), new Float64Array(buffer, byteOffset, length / 8)];
    });
  return Object.fromEntries(entries);
}

// Rebuilds every kernel, or those whose path holds the word given.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { compile, findKernels, ROOT } from "./compile.js";

for (const { source, target } of findKernels().filter(({ source }) => source.includes(process.argv[2] ?? ""))) {
  mkdirSync(dirname(join(ROOT, target)), { recursive: true });
  writeFileSync(join(ROOT, target), await compile(source));
}

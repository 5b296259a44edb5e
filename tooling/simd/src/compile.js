import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));

// No runtime and no relaxed SIMD: a module imports nothing, and each operation is exactly rounded on every machine.
const FLAGS = [
  "-O3",
  "--enable",
  "simd",
  "--runtime",
  "stub",
  "--noAssert",
  "--use",
  "abort=",
  "--initialMemory",
  "1",
  "--memoryBase",
  "16",
];
const STATIC_BYTES = 1024;

/** The folders that may hold kernels, as paths from the root. */
export function members() {
  return ["apps", "packages"].flatMap((parent) => readdirSync(join(ROOT, parent)).map((name) => `${parent}/${name}`));
}

/** Each kernel's source, and the module that is built from it, as paths from the root. */
export function findKernels() {
  return members()
    .filter((member) => existsSync(join(ROOT, member, "assembly")))
    .flatMap((member) =>
      readdirSync(join(ROOT, member, "assembly"))
        .filter((name) => name.endsWith(".ts"))
        .map((name) => ({
          source: `${member}/assembly/${name}`,
          target: `${member}/src/compiled/${name}`,
        })),
    );
}

async function toBinary(source) {
  let binary;
  const { error, stderr } = await asc.main([source, "--baseDir", ROOT, "--outFile", "kernel.wasm", ...FLAGS], {
    writeFile: (_, contents) => {
      binary = contents;
    },
  });
  if (error) throw new Error(`${source} does not compile:\n${stderr}`);
  const module = new WebAssembly.Module(binary);
  const { memory } = new WebAssembly.Instance(module).exports;
  if (new Uint8Array(memory.buffer, STATIC_BYTES).some((byte) => byte !== 0)) {
    throw new Error(`${source} has over ${STATIC_BYTES} bytes of static data, which the heap would overwrite`);
  }
  return binary;
}

/** The text of the TypeScript module that holds a kernel's binary and the types of its functions. */
export async function compile(source) {
  const text = readFileSync(join(ROOT, source), "utf8");
  const signatures = Array.from(text.matchAll(/^export function (\w+)\(([^)]*)\): (\w+)/gm), ([, name, list, type]) => {
    const parameters = Array.from(list.matchAll(/(\w+):/g), ([, parameter]) => `${parameter}: number`);
    return `  ${name}(${parameters.join(", ")}): ${type === "void" ? "void" : "number"};`;
  });
  const name = basename(source, ".ts").replace(/-(\w)/g, (_, letter) => letter.toUpperCase());
  return [
    `// Built from assembly/${basename(source)} by \`npm run simd\`. Do not edit.`,
    `import { simdModule } from "${source.startsWith("packages/core/") ? "../simd/module.js" : "@x/core"}";`,
    "",
    `export const ${name}Simd = /* @__PURE__ */ simdModule<{`,
    ...signatures,
    `}>("${Buffer.from(await toBinary(source)).toString("base64")}");`,
    "",
  ].join("\n");
}

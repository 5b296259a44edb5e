import { build, defineConfig } from "tsup";

/** Nothing ties a library to Node. */
const PORTABLE = { platform: "neutral", target: "es2022", silent: true } as const;

/** One entry, built for ESM and CommonJS with types. */
export default defineConfig({
  ...PORTABLE,
  entry: ["src/index.ts"],
  format: ["esm", "cjs"],
  dts: true,
  clean: true,
  // Bundlers get the code file by file, under the condition "module". They leave out a file that is not reached, but
  // must keep every table that a single file builds on loading. Node loads one file sooner.
  onSuccess: () =>
    build({
      ...PORTABLE,
      config: false,
      entry: ["src/**/*.ts", "!**/*.test.ts", "!**/{fixtures,testing}/**"],
      format: "esm",
      bundle: false,
      outDir: "dist/modules",
    }),
});

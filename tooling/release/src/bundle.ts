import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

/** A minified browser bundle of a module that lies in a project. `alias` sends packages elsewhere. */
export function bundle(contents: string, project: string, alias?: Record<string, string>): string {
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: project },
    bundle: true,
    minify: true,
    format: "esm",
    platform: "browser",
    alias,
    write: false,
  });
  return outputFiles[0].text;
}

export function gzippedKilobytes(text: string): number {
  return gzipSync(text, { level: 9 }).length / 1000;
}

// Builds the command so that a run parses little more than it uses. The layout is in docs/architecture.md.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { build } from "esbuild";

process.chdir(import.meta.dirname);
const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const PACKAGES = resolve("../../packages");

/**
 * The files of dist/ that the other bundles load, with the sources that lie in each and nowhere else. A class that is
 * thrown in one bundle and caught in another must lie in `shared`, or `instanceof` would meet two classes.
 */
const PIECES = {
  shared: [join(PACKAGES, "core/src/results/error.ts"), "src/command/values.ts", "src/input/file-error.ts"],
  program: ["src/command/respond.ts"],
  picture: ["src/figure/picture.ts"],
  html: ["src/report/html.ts"],
  unpack: ["src/input/unpack.ts"],
  // JSON and workbooks are read through the code for delimited text, so they stay with it.
  ...Object.fromEntries(
    ["dly", "dta", "parquet", "sav", "xpt"].map((name) => [name, [`src/input/formats/${name}.ts`]]),
  ),
};

/** Makes an import of a piece's source load that piece, which lies at `root` from the bundle. */
function loadPieces(root, except) {
  const pieces = Object.entries(PIECES).filter(([piece]) => piece !== except);
  const homes = new Map(pieces.flatMap(([piece, sources]) => sources.map((source) => [resolve(source), piece])));
  const filter = new RegExp(`/(${[...homes.keys()].map((source) => basename(source, ".ts")).join("|")})\\.js$`);
  return {
    name: "load-pieces",
    setup: ({ onResolve }) =>
      onResolve({ filter }, ({ path, resolveDir }) => {
        const piece = homes.get(resolve(resolveDir, path.replace(/js$/, "ts")));
        return piece && { path: `${root}/${piece}.js`, external: true, sideEffects: false };
      }),
  };
}

// CommonJS, since Node starts it sooner than a module. Names are kept, for stacks and profiles.
const SETTINGS = {
  bundle: true,
  format: "cjs",
  platform: "node",
  target: "node20",
  supported: { "dynamic-import": false },
  define: { "import.meta.dirname": "__dirname", "import.meta.filename": "__filename" },
  external: Object.keys(manifest.dependencies),
  // From their sources, the files that a command does not use are left out whole, with the tables that they build.
  alias: Object.fromEntries(readdirSync(PACKAGES).map((name) => [`@x/${name}`, join(PACKAGES, name, "src/index.ts")])),
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 400,
  legalComments: "none",
  metafile: true,
  logLevel: "error",
};

/** The licence of each package from the registry that has code in the bundles. */
function licences(results) {
  const inputs = results.flatMap(({ metafile }) =>
    Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs)),
  );
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
  return [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `== ${name} ${version} ==\n\n${file ? readFileSync(join(folder, file), "utf8").trim() : license}\n\n`;
  });
}

const commands = readdirSync("src/commands", { recursive: true }).filter((path) =>
  /^[^\\/]+[\\/][^\\/.]+\.ts$/.test(path),
);

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
const results = await Promise.all([
  build({ ...SETTINGS, entryPoints: ["src/xstat.ts", "src/helper.ts"], outdir: "dist", plugins: [loadPieces(".")] }),
  build({
    ...SETTINGS,
    entryPoints: commands.map((path) => join("src/commands", path)),
    outdir: "dist/commands",
    footer: { js: "module.exports = module.exports.default;" },
    plugins: [loadPieces("../..")],
  }),
  ...Object.entries(PIECES).map(([piece, sources]) =>
    build({
      ...SETTINGS,
      stdin: {
        contents: sources.map((source) => `export * from ${JSON.stringify(resolve(source))};`).join(""),
        resolveDir: ".",
      },
      outfile: `dist/${piece}.js`,
      plugins: [loadPieces(".", piece)],
    }),
  ),
]).catch(() => process.exit(1));
writeFileSync("dist/package.json", '{ "type": "commonjs" }\n');
writeFileSync("dist/LICENSES.txt", licences(results).join(""));

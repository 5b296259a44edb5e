// The frame round a peer's code, in each language. A script's last line gives its time, its memory and its answer.
import { existsSync } from "node:fs";
import { REPEATS } from "./measurement.js";
import { CSV } from "./store.js";
import type { Peer } from "./workload.js";

/** The exit status of a script whose packages are not installed. */
export const MISSING = 77;

interface Language {
  readonly program: string;
  readonly file: string;
  /** The package that reads CSV. */
  readonly reader?: string;
  /** Loads the packages, and sets `versions` to their names and versions. */
  readonly load: (packages: readonly string[]) => string;
  readonly readDoubles: (name: string) => string;
  readonly readCsv: (names: readonly string[]) => string;
  /** Runs the code in batches, and sets the least time and the peak memory after the first call. */
  readonly repeat: (code: string) => string;
  /** Runs the code once, and sets the peak memory. */
  readonly once: (code: string) => string;
  readonly print: string;
}

const { most, seconds, batchSeconds } = REPEATS;
const quoted = (names: readonly string[]): string => names.map((name) => `"${name}"`).join(", ");

const R_PEAK = `.peak <- as.numeric(gsub("\\\\D", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE)))`;
const R: Language = {
  program: "Rscript",
  file: "peer.R",
  reader: "data.table",
  load: (packages) => `.packages <- c(${quoted(packages)})
for (.name in .packages) if (!suppressMessages(require(.name, character.only = TRUE))) quit(status = ${MISSING})
.versions <- c(paste("R", getRversion()), sapply(.packages, function(name) paste(name, getNamespaceVersion(name))))
set.seed(1)`,
  readDoubles: (name) => `${name} <- readBin("${name}.f64", "double", file.size("${name}.f64") / 8)`,
  readCsv: (names) => `frame <- fread("${CSV}", select = c(${quoted(names)})); invisible(list2env(frame, globalenv()))`,
  repeat: (code) => `.code <- quote({\n${code}\n}); .now <- function() sum(proc.time()[1:2])
invisible(gc()); .began <- .now(); invisible(eval(.code)); .times <- .now() - .began
${R_PEAK}
if (.times < ${batchSeconds}) .times <- Inf
while (length(.times) < ${most} && .now() - .began < ${seconds}) {
  .start <- .now(); .calls <- 0
  while (.now() - .start < ${batchSeconds}) { eval(.code); .calls <- .calls + 1 }
  .times <- c(.times, (.now() - .start) / .calls)
}`,
  once: (code) => `${code}\n.times <- 0\n${R_PEAK}`,
  print: `cat("\\n", paste(.versions, collapse = ","), "\\n", sprintf("%.17g", c(min(.times), .peak / 1024, as.numeric(unlist(answer)))))`,
};

const PYTHON_PEAK = `_peak = int(_re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])`;
const PYTHON: Language = {
  // Debian's packages belong to the system's Python, which need not be first on the path.
  program: existsSync("/usr/bin/python3") ? "/usr/bin/python3" : "python3",
  file: "peer.py",
  reader: "pandas",
  load: (packages) => `import re as _re, sys as _sys, time as _time
try:
    import numpy as np
${packages.map((name) => `    import ${name}`).join("\n")}
except ImportError:
    _sys.exit(${MISSING})
_versions = ["Python " + _sys.version.split()[0]]
_versions += [name + " " + _sys.modules[name].__version__ for name in [${quoted(["numpy", ...packages.map((name) => name.split(".")[0])])}] if hasattr(_sys.modules[name], "__version__")]`,
  readDoubles: (name) => `${name} = np.fromfile("${name}.f64")`,
  readCsv: (names) => `frame = pandas.read_csv("${CSV}", usecols=[${quoted(names)}])
globals().update({name: frame[name].to_numpy() for name in frame})`,
  repeat: (code) => `_code, _now = compile(${JSON.stringify(code.trim())}, "peer", "exec"), _time.process_time
_began = _now(); exec(_code); _times = [_now() - _began]
${PYTHON_PEAK}
while len(_times) < ${most} and _now() - _began < ${seconds}:
    _start, _calls = _now(), 0
    while _now() - _start < ${batchSeconds}:
        exec(_code); _calls += 1
    _times.append((_now() - _start) / _calls)`,
  once: (code) => `${code.trim()}\n_times = [0]\n${PYTHON_PEAK}`,
  print: `print("\\n", ",".join(_versions), "\\n", min(_times), _peak / 1024, *map(float, np.ravel(answer)))`,
};

const NODE_PEAK = `const _peak = /VmHWM:\\s*(\\d+)/.exec(_read("/proc/self/status", "utf8"))[1];`;
const camelCase = (name: string): string => name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
const JAVASCRIPT: Language = {
  program: process.execPath,
  file: "peer.mjs",
  load: (packages) => `import { readFileSync as _read } from "node:fs";
${packages.map((name) => `import * as ${camelCase(name)} from "${import.meta.resolve(name)}";`).join("\n")}
const _manifest = (name) => JSON.parse(_read(new URL(\`../node_modules/\${name}/package.json\`, "${import.meta.url}")));
const _versions = [${quoted(packages)}].map((name) => name + " " + _manifest(name).version);
let answer;`,
  readDoubles: (name) => `const ${name} = new Float64Array(new Uint8Array(_read("${name}.f64")).buffer);`,
  readCsv: () => {
    throw new Error("A job from a file needs a peer in R or Python.");
  },
  repeat: (code) => `const _run = () => {\n${code}\n};
const _now = () => { const { user, system } = process.cpuUsage(); return (user + system) / 1e6; };
const _began = _now(); _run(); const _times = [_now() - _began];
${NODE_PEAK}
while (_times.length < ${most} && _now() - _began < ${seconds}) {
  const start = _now(); let calls = 0;
  for (; _now() - start < ${batchSeconds}; calls++) _run();
  _times.push((_now() - start) / calls);
}`,
  once: (code) => `${code}\nconst _times = [0];\n${NODE_PEAK}`,
  print: `console.log("\\n" + _versions + "\\n" + [Math.min(..._times), _peak / 1024, ...answer].join(" "));`,
};

export const LANGUAGES: Record<Peer["language"], Language> = { R, Python: PYTHON, JavaScript: JAVASCRIPT };

// Runs one simulation, in a process of its own.
import { loadSimulations } from "./catalogue.js";
import { runSimulation } from "./run.js";

const [name, runs] = process.argv.slice(2);
const simulation = (await loadSimulations()).find((candidate) => candidate.name === name);
if (!simulation) throw new Error(`There is no simulation named "${name}".`);
const outcome = runSimulation(simulation, runs ? Number(runs) : undefined);
// Left to end by itself, Node can wait for ever on a background compile.
process.stdout.write(JSON.stringify(outcome), () => process.exit());

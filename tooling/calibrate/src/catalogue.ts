import { loadLists } from "@x/pages";
import type { Simulation, Study } from "./study.js";

export function loadSimulations(): Promise<Simulation[]> {
  // The built chunks lie directly in dist/, as this file does in src/.
  return loadLists(new URL("./studies/", import.meta.url));
}

export function isStudy(simulation: Simulation): simulation is Study {
  return "sizes" in simulation;
}

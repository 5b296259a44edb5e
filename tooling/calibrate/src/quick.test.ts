// The seeded subset that `npm test` runs. Few samples can show only a gross fault, so the band is widened by their error.
import { expect, test } from "vitest";
import { isStudy, loadSimulations } from "./catalogue.js";
import { RateCounter } from "./rates.js";
import { estimateFigures } from "./run.js";
import { excess, reproduces } from "./verdict.js";

const simulations = await loadSimulations();
const quick = simulations.filter(({ quickRuns }) => quickRuns).map((simulation) => [simulation.name, simulation]);

test("no two simulations have one name", () => {
  expect(new Set(simulations.map(({ name }) => name)).size).toBe(simulations.length);
});

test.each(quick.filter(([, simulation]) => isStudy(simulation)))("%s is calibrated", (_, study) => {
  const rates = new RateCounter(study, study.sizes[1]).extendTo(study.quickRuns);
  const judged = rates.filter(({ name }) => !study.notDefault?.[name] && !study.bounded?.includes(name));
  expect(judged).not.toEqual([]);
  const margin = ({ runs }) => 3 * Math.sqrt((0.05 * 0.95) / runs);
  expect(judged.filter((rate) => excess(study, rate, rate.value) > margin(rate))).toEqual([]);
});

test.each(quick.filter(([, simulation]) => !isStudy(simulation)))("%s reproduces", (_, reproduction) => {
  const found = estimateFigures(reproduction, reproduction.quickRuns);
  const expected = Object.entries(reproduction.figures).filter(([, figure]) => !figure.differs);
  expect(expected.filter(([name, figure]) => !reproduces(figure, found[name]))).toEqual([]);
});

import { multinomialSampler, type RandomStream, toRows } from "@x/core";
import { incompleteSymmetryTest, type NonresponseMechanism } from "@x/tables";
import { against, rejects } from "../models/fits.js";
import { pValuesOf } from "../models/p-values.js";
import type { Figure, Reproduction, Simulation, Study } from "../study.js";

/** The chance of missing the first wave at a first answer, and the second at a second answer, if the first was missed or not. */
interface Nonresponse {
  readonly u: (first: number) => number;
  readonly v: (second: number, missedFirst: boolean) => number;
}

function drawPanel(population: number[][], { u, v }: Nonresponse, size: number, random: RandomStream): number[][] {
  const k = population.length;
  const shares = new Float64Array((k + 1) ** 2);
  for (const [i, row] of population.entries()) {
    for (const [j, theta] of row.entries()) {
      shares[i * (k + 1) + j] += theta * (1 - u(i)) * (1 - v(j, false));
      shares[i * (k + 1) + k] += theta * (1 - u(i)) * v(j, false);
      shares[k * (k + 1) + j] += theta * u(i) * (1 - v(j, true));
      shares[k * (k + 1) + k] += theta * u(i) * v(j, true);
    }
  }
  return toRows(multinomialSampler(size, shares)(random), k + 1);
}

const TWO = [
  [0.45, 0.1],
  [0.1, 0.35],
];
const THREE = [
  [0.3, 0.05, 0.03],
  [0.05, 0.22, 0.06],
  [0.03, 0.06, 0.2],
];
const MECHANISMS: Record<NonresponseMechanism, Nonresponse> = {
  a: { u: () => 0.15, v: (j) => 0.1 + 0.15 * j },
  b: { u: (i) => 0.3 - 0.15 * i, v: (j) => 0.1 + 0.15 * j },
  c: { u: (i) => 0.1 + 0.12 * i, v: (_, missedFirst) => (missedFirst ? 0.5 : 0.15) },
};
const warnedBy = ["boundary", "sparse", "weak-identification", "unreliable"];

/** The mechanism is selected from the data, as it is by default; the other tests are those of the true one. */
function under(name: NonresponseMechanism, population: number[][]): Study {
  return {
    name: `table incomplete-symmetry: ${population.length} levels, mechanism ${name}`,
    sizes: [150, 5000],
    runs: 1000,
    simulate(size, random) {
      const { tests, mechanisms, warnings } = incompleteSymmetryTest(
        drawPanel(population, MECHANISMS[name], size, random),
      );
      const own = mechanisms.find((mechanism) => mechanism.name === name);
      const pValues = { ...pValuesOf({ ...own?.tests }), "symmetry, mechanism selected": tests.symmetry.pValue };
      return { warnings, pValues, intervals: { marginChanges: against(own?.marginChanges ?? [], [0, 0, 0]) } };
    },
    warnedBy,
  };
}

/** The two scenarios of the paper's section 5, as π₀₀,₁₁, π₀₀,₁₂, α₁, β and γ. */
const SCENARIOS = [
  [0.5, 0.1, 0.05, 0.15, 1.2],
  [0.3, 0.1, 0.25, 0.1, 1.5],
];

/** p is the share of the discordant complete pairs that lie above the diagonal, and `inPopulation` that of all. */
function published(
  scenario: number,
  size: number,
  p: number,
  inPopulation: number,
  values: number[],
  allowance = 0,
): Reproduction {
  const [stay, above, firstAlpha, beta, gamma] = SCENARIOS[scenario - 1];
  const below = (above * (1 - p)) / p;
  const firstWeight = 1 + beta + firstAlpha * (1 + gamma);
  const secondWeight = (above * firstWeight * (1 - inPopulation)) / (inPopulation * below);
  const rest = (1 - (stay + above) * firstWeight) / secondWeight - below;
  const population = [
    [stay * firstWeight, above * firstWeight],
    [below * secondWeight, rest * secondWeight],
  ];
  const nonresponse: Nonresponse = {
    u: (i) => 1 - (1 + beta) / [firstWeight, secondWeight][i],
    v: (_, missedFirst) => (missedFirst ? gamma / (1 + gamma) : beta / (1 + beta)),
  };
  const [completeCase, symmetry] = values.map(
    (value): Figure => ({ value, standardError: Math.sqrt((value * (1 - value)) / 2000) }),
  );
  return {
    name: `table incomplete-symmetry: rejections in scenario ${scenario}, n = ${size}, p = ${p}, p* = ${inPopulation}`,
    source: "Tahata, Ii and Nishiyama (2023), tables 4 and 5",
    runs: 1000,
    simulate(random) {
      const { tests } = incompleteSymmetryTest(drawPanel(population, nonresponse, size, random), { mechanism: "c" });
      return { completeCase: rejects(tests.completeCase.pValue), symmetry: rejects(tests.symmetry.pValue) };
    },
    figures: { completeCase, symmetry: { ...symmetry, allowance } },
  };
}

export default [
  under("a", TWO),
  under("b", TWO),
  under("c", THREE),
  {
    name: "table incomplete-symmetry: 2 levels, missing completely at random",
    sizes: [150, 5000],
    runs: 1000,
    quickRuns: 100,
    simulate(size, random) {
      const { tests, marginChanges, warnings } = incompleteSymmetryTest(
        drawPanel(TWO, { u: () => 0.15, v: () => 0.2 }, size, random),
      );
      const intervals = {
        "marginChanges.completeCase": against(marginChanges.completeCase, [0, 0]),
        "marginChanges.ignorable": against(marginChanges.ignorable, [0, 0]),
      };
      return { warnings, pValues: pValuesOf(tests), intervals };
    },
    warnedBy,
  },
  {
    name: "table incomplete-symmetry: 19 resamples under mechanism c",
    sizes: [150, 1000],
    runs: 1000,
    simulate(size, random) {
      const options = { mechanism: "c", resamples: 19, seed: Math.floor(2 ** 31 * random.uniform()) } as const;
      const { mechanisms, warnings } = incompleteSymmetryTest(drawPanel(TWO, MECHANISMS.c, size, random), options);
      const { symmetry, symmetricFit } = mechanisms[0].tests;
      return { warnings, pValues: pValuesOf({ symmetry, symmetricFit }, "resampledPValue") };
    },
    warnedBy,
  },
  published(1, 1000, 0.5, 0.5, [0.047, 0.039]),
  published(1, 1000, 0.6, 0.5, [0.7405, 0.053]),
  published(2, 250, 0.5, 0.5, [0.0525, 0.024]),
  published(2, 500, 0.5, 0.6, [0.048, 0.223]),
  // An independent implementation also finds less power than is printed: 0.413.
  published(2, 1000, 0.5, 0.6, [0.043, 0.459], 0.03),
] satisfies Simulation[];

import type { RandomStream } from "@x/core";
import {
  type ClusteredResult,
  fitClusteredLoglinear,
  fitSurveyLoglinear,
  type PublishedResult,
  publishedTableTest,
  publishSurveyTable,
} from "@x/survey";
import { overdispersedMultinomial } from "@x/tables";
import { type Data, generate, type Workload } from "../workload.js";

const DESIGN = { weights: "w", strata: "stratum", clusters: "psu" };
const CLUSTERED = { clusters: "id", vars: ["a", "b", "c"], model: "a + b + c", against: "(a + b + c)^2" };
const CLUSTERED_COMMAND = [
  ...["survey", "clustered", "--clusters", "id", "--vars", "a,b,c"],
  ...["--model", CLUSTERED.model, "--against", CLUSTERED.against],
];

/** Records of 20,000 clusters of 2 to 40 units in a 4 × 4 × 3 table. */
function clusters(random: RandomStream, scale: number): Data {
  const probabilities = generate(48, (cell) => (4 + Math.floor(cell / 12)) * (2 + (cell % 3)));
  const law = overdispersedMultinomial({ probabilities, intraclusterCorrelation: 0.1 });
  const [ids, cells]: number[][] = [[], []];
  for (let id = 0; id < 20_000 * scale; id++) {
    law.draw(random, 2 + random.integer(39)).forEach((count, cell) => {
      for (let unit = 0; unit < count; unit++) {
        ids.push(id);
        cells.push(cell);
      }
    });
  }
  const digit = (stride: number, levels: number): Float64Array =>
    generate(cells.length, (i) => Math.floor(cells[i] / stride) % levels);
  return { id: new Float64Array(ids), a: digit(12, 4), b: digit(3, 4), c: digit(1, 3) };
}

/** R corrects X² in another way, so the two are compared before it is corrected. */
function uncorrected({ comparisons = [] }: ClusteredResult): number[] {
  return comparisons.map(({ tests, designEffect }) => Number(tests.pearson.statistic) * designEffect);
}

/** Units in 200 strata of two PSUs, with variables of so many levels. */
function units(random: RandomStream, rows: number, levels: Readonly<Record<string, number>>): Data {
  return {
    stratum: generate(rows, (i) => i % 200),
    psu: generate(rows, () => random.integer(2)),
    w: generate(rows, () => 1 + 9 * random.uniform()),
    ...Object.fromEntries(
      Object.entries(levels).map(([name, count]) => [name, generate(rows, () => random.integer(count))]),
    ),
  };
}

const SIX = [..."abcdef"];
const SAMPLE_SIZE = 100_000;
const PUBLISHED = { vars: SIX, count: "share", designEffect: "deff", sampleSize: SAMPLE_SIZE, model: ".^2" };

/** The printed rows of a table of 864 cells and its one-way and two-way margins. A level of −1 is summed over. */
function printedTable(random: RandomStream, scale: number): Data {
  const sample = units(random, SAMPLE_SIZE, { a: 4, b: 4, c: 3, d: 3, e: 3, f: 2 * scale });
  const margins = SIX.flatMap((name, v) => [name, ...SIX.slice(0, v).map((other) => [other, name])]);
  const { rows } = publishSurveyTable(sample, { ...DESIGN, vars: SIX, margins });
  const column = (name: string): Float64Array =>
    Float64Array.from(rows, (row) => (row[name] === "*" ? -1 : Number(row[name])));
  const levels = Object.fromEntries(SIX.map((name) => [name, column(name)]));
  return { ...levels, share: column("proportion"), deff: column("designEffect") };
}

function withStars(data: Data): Record<string, Float64Array | string[]> {
  const starred = SIX.map((name) => [name, Array.from(data[name], (level) => (level < 0 ? "*" : String(level)))]);
  return { ...data, ...Object.fromEntries(starred) };
}

function corrected({ tests, meanDesignEffect }: PublishedResult): number[] {
  return [Number(tests.pearson.statistic), meanDesignEffect ?? 0];
}

/** With two-way margins alone the closed-form models are forests, so Kruskal's rule stands in for the search. */
const PUBLISHED_IN_R = `
kept <- sapply(list(a, b, c, d, e, f), function(level) !level %in% c(-1, "*"))
set <- drop(kept %*% 2^(0:5))
cells <- data.frame(lapply(list(a = a, b = b, c = c, d = d, e = e, f = f), function(level) factor(level[set == 63])))
counts <- ${SAMPLE_SIZE} * share[set == 63]
fit <- glm(counts ~ .^2, quasipoisson, cells)
errors <- sqrt(diag(vcov(fit)))
sums <- tapply((1 - share) * deff, set, sum)
S <- function(v) sums[[as.character(sum(2^(v - 1)))]]
free <- sapply(cells, nlevels) - 1
edges <- combn(6, 2)
gain <- apply(edges, 2, function(v) S(v) - S(v[1]) - S(v[2]))
trace <- S(1:6) - sum(sapply(1:6, S))
part <- 1:6
for (k in order(-free[edges[1, ]] * free[edges[2, ]], -gain)) if (part[edges[1, k]] != part[edges[2, k]]) {
  part[part == part[edges[2, k]]] <- part[edges[1, k]]
  trace <- trace - gain[k]
}
answer <- c(sum(residuals(fit, "pearson")^2), trace / fit$df.residual)`;

export default [
  {
    name: "survey clustered: 20,000 clusters, two models",
    data: clusters,
    prepare: (data) => () => uncorrected(fitClusteredLoglinear(data, CLUSTERED)),
    file: { command: CLUSTERED_COMMAND, answer: uncorrected, target: 0.5 },
    growth: { of: "clusters", time: 10, memory: 10 },
    peer: {
      name: "R svydesign, svyloglin and anova",
      language: "R",
      packages: ["survey"],
      setup: "units <- data.frame(id, a = factor(a), b = factor(b), c = factor(c), w = 1)",
      code: `smaller <- svyloglin(~a + b + c, svydesign(~id, weights = ~w, data = units))
answer <- anova(smaller, update(smaller, ~.^2))$score$chisq`,
    },
    agreement: { relative: 1e-6 },
  },
  ...["dirichlet-multinomial", "random-clumped"].map(
    (family): Workload => ({
      name: `survey clustered: 20,000 clusters, with the ${family} likelihood`,
      data: clusters,
      file: {
        command: [...CLUSTERED_COMMAND, "--likelihood", "--family", family],
        answer: ({ likelihood }: ClusteredResult) => [likelihood?.intraclusterCorrelation ?? 0],
        target: 2,
      },
    }),
  ),
  {
    name: "survey loglinear: 5,000 cells, all pairs",
    data: (random) => units(random, 200_000, { a: 10, b: 10, c: 10, d: 5 }),
    prepare: (data) => () => [
      fitSurveyLoglinear(data, { ...DESIGN, vars: ["a", "b", "c", "d"], model: ".^2" }).meanDesignEffect ?? 0,
    ],
  },
  {
    name: "survey published: a six-way table with all two-way margins",
    data: printedTable,
    prepare(data) {
      const columns = withStars(data);
      return () => corrected(publishedTableTest(columns, PUBLISHED));
    },
    file: {
      columns: withStars,
      command: [
        ...["survey", "published", "--vars", SIX.join(), "--count", "share", "--design-effect", "deff"],
        ...["--sample-size", String(SAMPLE_SIZE), "--model", PUBLISHED.model],
      ],
      answer: corrected,
    },
    growth: { of: "cells", time: 10, memory: 10 },
    peer: {
      name: "R glm, and the bound from a spanning tree",
      language: "R",
      isBaseline: true,
      code: PUBLISHED_IN_R,
    },
    agreement: { relative: 1e-6 },
    target: 1,
  },
] satisfies Workload[];

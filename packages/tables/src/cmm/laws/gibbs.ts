import { checkNumber, checkNumbers, checkOptionNames, RandomStream, type SeedOptions, sum, XstatError } from "@x/core";
import { checkDrawCount } from "../../count-vectors/draws.js";
import { cmmSum } from "./multinomial-form.js";
import { type CmmParameters, checkLength, checkParameters, WHOLE } from "./parameters.js";

/** The options of `cmmGibbsSample`. */
export interface CmmGibbsOptions extends SeedOptions {
  /** The length of the chain that is returned. */
  readonly count: number;
  /** Where the chain starts. By default, with every trial in the likeliest category. */
  readonly start?: ArrayLike<number>;
  /** How many sweeps to discard first. The default is 0. */
  readonly burnIn?: number;
}

/**
 * The Gibbs sampler of Morris, Raim and Sellers (2020, algorithm 2): each category in turn shares its trials anew
 * with the last. **For a negative `dispersion` the chain can stay in one corner, with no sign of it.** The draws of
 * `cmmDistribution` are exact, independent and quicker.
 *
 * @example
 * cmmGibbsSample({ trials: 9, probabilities: [1, 2, 3], dispersion: 2 }, { count: 50 }).length; // => 50
 */
export function cmmGibbsSample(parameters: CmmParameters, options: CmmGibbsOptions): number[][] {
  checkOptionNames(parameters, ["trials", "probabilities", "dispersion"]);
  checkOptionNames(options, ["count", "start", "burnIn", "seed"]);
  const { trials, probabilities, dispersion } = checkParameters(parameters);
  const count = checkDrawCount(options.count);
  const burnIn = checkNumber("burnIn", options.burnIn ?? 0, WHOLE);
  const likeliest = probabilities.indexOf(probabilities.reduce((a, b) => Math.max(a, b)));
  const start = options.start ?? probabilities.map((_, j) => (j === likeliest ? trials : 0));
  const counts = checkLength("start", checkNumbers("start", start, WHOLE), probabilities.length);
  if (sum(counts) !== trials || counts.some((y, j) => y > 0 && probabilities[j] === 0)) {
    throw new XstatError("invalid-option", "`start` must add up to `trials`, with none where the probability is 0.");
  }
  const logShares = probabilities.map(Math.log);
  const [last, ...others] = probabilities.flatMap((share, j) => (share > 0 ? [j] : [])).reverse();
  others.reverse();
  const random = new RandomStream(options.seed);
  const chain: number[][] = [];
  for (let sweep = 0; sweep < burnIn + count; sweep++) {
    for (const j of others) {
      const pair = cmmSum(counts[j] + counts[last], [logShares[j], logShares[last]], dispersion);
      [counts[j], counts[last]] = pair.draw(random);
    }
    if (sweep >= burnIn) chain.push([...counts]);
  }
  return chain;
}

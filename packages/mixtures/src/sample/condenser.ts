import { sum, twoNodeRule } from "@x/core";
import type { Atoms } from "./merge.js";

/**
 * Replaces each bin of rising weighted values by the two points that have its mass and first three moments (Gauss
 * quadrature). A sum of a smooth function then errs by the fourth power of the bin's width, where linear binning errs
 * by the second, and a bin of one or two values stays as it is.
 */
export class Condenser {
  /** The mass of the open bin. */
  mass: number = 0;
  /** Where the open bin starts. */
  origin: number = -Infinity;
  private first = 0;
  private second = 0;
  private third = 0;
  private readonly values: number[] = [];
  private readonly weights: number[] = [];
  private readonly emit = (gap: number, weight: number): void => {
    this.values.push(this.origin + gap);
    this.weights.push(weight);
  };

  /** Closes the open bin and starts another. */
  open(origin: number): void {
    if (this.mass > 0) twoNodeRule(this.mass, this.first, this.second, this.third, this.emit);
    this.origin = origin;
    this.mass = 0;
    this.first = 0;
    this.second = 0;
    this.third = 0;
  }

  add(value: number, weight: number): void {
    const gap = value - this.origin;
    this.mass += weight;
    this.first += weight * gap;
    this.second += weight * gap * gap;
    this.third += weight * gap * gap * gap;
  }

  finish(): Atoms {
    this.open(Infinity);
    return { values: Float64Array.from(this.values), weights: Float64Array.from(this.weights) };
  }
}

/**
 * Condenses values that are centred near 0 and spread by about `sd`. No bin holds over 1/`count` of the weight, unless
 * one value does, and none is wider than 10/`count` of an sd near the centre; they widen into the tails.
 */
export function condense({ values, weights }: Atoms, count: number, sd: number): Atoms {
  const mostMass = sum(weights) / count;
  const bins = new Condenser();
  for (let i = 0, end = -Infinity; i < values.length; i++) {
    if (values[i] >= end || bins.mass + weights[i] > mostMass) {
      bins.open(values[i]);
      end = values[i] + (10 * (sd + Math.abs(values[i]) / 2)) / count;
    }
    bins.add(values[i], weights[i]);
  }
  return bins.finish();
}

import type { OpenCells } from "../table/open-cells.js";
import type { SquareFit, SquareModel } from "./fit.js";
import { fitMarginalHomogeneity } from "./homogeneity.js";
import { fitQuasiSymmetricIndependence, fitSymmetricIndependence } from "./independence-models.js";
import { fitConditionalSymmetry, fitDiagonalSymmetry, fitOrdinalQuasiSymmetry, fitSymmetry } from "./logit-models.js";
import type { Pairs } from "./pairs.js";
import { fitQuasiSymmetry } from "./quasi-symmetry.js";

/** What sets a model apart. */
interface ModelTraits {
  readonly title: string;
  readonly fit: (table: OpenCells, edges: Pairs, t: number) => SquareFit;
  /** It keeps each pair's total, and so is a binomial regression that holds symmetry as a special case. */
  readonly sharesPairs?: boolean;
  /** It fits every open cell, so that empty pairs count in its df. */
  readonly fitsAllCells?: boolean;
  readonly needsOrder?: boolean;
  readonly takesT?: boolean;
}

export const MODELS: Readonly<Record<SquareModel, ModelTraits>> = {
  symmetry: { title: "Symmetry", fit: fitSymmetry, sharesPairs: true },
  "conditional-symmetry": {
    title: "Conditional symmetry",
    fit: fitConditionalSymmetry,
    sharesPairs: true,
    needsOrder: true,
  },
  "diagonal-symmetry": { title: "Diagonal symmetry", fit: fitDiagonalSymmetry, sharesPairs: true, needsOrder: true },
  "ordinal-quasi-symmetry": {
    title: "Ordinal quasi-symmetry",
    fit: fitOrdinalQuasiSymmetry,
    sharesPairs: true,
    needsOrder: true,
  },
  "quasi-symmetry": { title: "Quasi-symmetry", fit: fitQuasiSymmetry, sharesPairs: true, takesT: true },
  "marginal-homogeneity": { title: "Marginal homogeneity", fit: fitMarginalHomogeneity },
  "symmetric-independence": { title: "Symmetric independence", fit: fitSymmetricIndependence, fitsAllCells: true },
  "quasi-symmetric-independence": {
    title: "Quasi-symmetric independence",
    fit: fitQuasiSymmetricIndependence,
    fitsAllCells: true,
    takesT: true,
  },
};

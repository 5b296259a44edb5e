import { quote, XstatError } from "@x/core";
import { readJointEstimate } from "../hjort-glad/joint-law.js";
import { readCorrectedStart } from "../hjort-glad/law.js";
import { readStart } from "../hjort-glad/starts/stored.js";
import { readKernelEstimate } from "../kde/law.js";
import { readExponentialMixture } from "../lsmde/exponential-mixture.js";
import type { JointLaw, Law } from "./law.js";
import { readMultinormalMixture } from "./multinormal-mixture.js";
import { readNormalMixture } from "./normal-mixture.js";
import { StoredFields } from "./stored.js";

/** Every kind that a release has stored. None may be removed, or change its meaning. */
export const READERS = /* @__PURE__ */ new Map<unknown, (fields: StoredFields) => Law | JointLaw>([
  ["normal-mixture", readNormalMixture],
  ["multinormal-mixture", readMultinormalMixture],
  ["kernel", readKernelEstimate],
  ["parametric", (fields) => readStart(fields.child("start"))],
  ["hjort-glad", readCorrectedStart],
  ["joint-hjort-glad", readJointEstimate],
  ["exponential-mixture", readExponentialMixture],
]);

/** Checks a stored distribution and makes its law. */
export function toLaw(stored: unknown): Law | JointLaw {
  const fields = new StoredFields(stored);
  const version = fields.number("formatVersion", 0);
  const read = READERS.get(fields.get("kind"));
  if (version === 1 && read) return read(fields);
  const cause =
    version === 1
      ? `"distribution.kind" is ${quote(fields.get("kind"))}`
      : `"distribution.formatVersion" is ${version}`;
  const reason = `This result cannot be read: its field ${cause}, which this release does not know. Update @x/mixtures.`;
  throw new XstatError("invalid-format", reason);
}

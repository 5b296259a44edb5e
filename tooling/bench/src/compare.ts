// Runs one workload on both sides, in each way that it declares.
import { RandomStream } from "@x/core";
import type { Measurement } from "./measurement.js";
import { type Computation, measureCommand, measureComputation } from "./ours.js";
import { measurePeer, measurePeerFromFile, type PeerMeasurement } from "./peers.js";
import { inScratchFolder, writeData, writeFiles } from "./store.js";
import { agree, type Data, type Workload } from "./workload.js";

export const WAYS = ["compute", "file", "growth"] as const;
export type Way = (typeof WAYS)[number];

type Usage<Side> = Omit<Side, "answer">;

export interface Contest<Ours extends Measurement = Measurement> {
  readonly ours: Usage<Ours>;
  readonly theirs?: Usage<PeerMeasurement>;
  readonly agrees: boolean;
}

export interface Outcome {
  readonly compute?: Contest<Computation>;
  readonly file?: Contest;
  /** The computation at scale 10. */
  readonly growth?: Usage<Computation>;
}

function contest<Ours extends Measurement>(workload: Workload, ours: Ours, theirs?: PeerMeasurement): Contest<Ours> {
  const usage = <Side extends Measurement>({ answer: _, ...rest }: Side): Usage<Side> => rest;
  const agrees = !theirs || agree(workload, ours.answer, theirs.answer);
  if (!agrees)
    console.error(`xstat: ${ours.answer.slice(0, 8).join(" ")}\npeer: ${theirs.answer.slice(0, 8).join(" ")}`);
  return { ours: usage(ours), theirs: theirs && usage(theirs), agrees };
}

export function compare(workload: Workload, ways: readonly Way[], withPeer: boolean): Outcome {
  const { name, prepare, file } = workload;
  const peer = withPeer ? workload.peer : undefined;
  const draw = (scale: number): Data => workload.data(new RandomStream(2026), scale);
  const compute = (scale: number, rival: typeof peer): Contest<Computation> =>
    inScratchFolder((folder) => {
      const data = draw(scale);
      writeData(folder, data);
      const ours = measureComputation(name, scale, folder);
      return contest(workload, ours, rival && measurePeer(rival, Object.keys(data), folder));
    });
  const grows = workload.growth !== undefined && ways.includes("growth");
  const computes = ways.includes("compute");
  return {
    compute: prepare && (computes || grows) ? compute(1, computes ? peer : undefined) : undefined,
    file:
      file && ways.includes("file")
        ? inScratchFolder((folder) => {
            const columns = writeFiles(folder, draw(1), file);
            const ours = measureCommand(file, folder);
            return contest(workload, ours, peer && measurePeerFromFile(peer, file, columns, folder));
          })
        : undefined,
    growth: grows ? compute(10, undefined).ours : undefined,
  };
}

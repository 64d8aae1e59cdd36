import { z } from "zod";
import { reject, rejectionSchema } from "../../approvals/reject.ts";
import { isWorkbenchError, parseInput } from "../../core/errors.ts";
import { type Caller, requireRole } from "../../models/actor.ts";
import type { PipelineLayer } from "../layer.ts";
import { approve } from "./approve.ts";

const requestsSchema = z.array(z.object({ id: z.string(), revision: z.int32() })).max(200);

/** A request as the reviewer saw it. */
export type Seen = z.output<typeof requestsSchema>[number];

export interface Tally {
  decided: number;
  /** Why the others were left as they are. */
  refusals: string[];
}

/** Approves them, or rejects them when a rejection is given. One that cannot be decided does not stop the rest. */
export async function decideSeveral(
  layer: PipelineLayer,
  reviewer: Caller,
  input: { requests: Seen[]; rejection?: { reason: string } | undefined },
): Promise<Tally> {
  requireRole(reviewer, "reviewer");
  const rejection = input.rejection && parseInput(rejectionSchema, input.rejection);
  const tally: Tally = { decided: 0, refusals: [] };
  for (const { id, revision } of parseInput(requestsSchema, input.requests)) {
    try {
      await (rejection ? reject(layer, reviewer, id, rejection) : approve(layer, reviewer, id, { revision }));
      tally.decided++;
    } catch (error) {
      if (!isWorkbenchError(error)) throw error;
      tally.refusals.push(error.message);
    }
  }
  return tally;
}

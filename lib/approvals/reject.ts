import { z } from "zod";
import { parseInput } from "../core/errors.ts";
import type { Caller } from "../models/actor.ts";
import type { Approval } from "./approval.ts";
import { findDecidable, lockPending, requireDecider, reviewBy, typedText } from "./decide.ts";
import type { ApprovalsLayer } from "./layer.ts";
import { endUnrun } from "./moves.ts";

const NO_REASON = "Give a reason. The agent is told it.";

export const rejectionSchema = z.strictObject({
  reason: z.string(NO_REASON).pipe(typedText(2000).min(1, NO_REASON)),
  revision: z.int32().min(1).optional(),
});

/** One rejection ends a request, whatever its quorum. */
export async function reject(
  layer: ApprovalsLayer,
  reviewer: Caller,
  id: string,
  input: z.input<typeof rejectionSchema>,
): Promise<Approval> {
  const { reason, revision } = parseInput(rejectionSchema, input);
  await findDecidable(layer, reviewer, id, revision);
  return layer.change(reviewer, async (change) => {
    const approval = await lockPending(change, id, revision);
    requireDecider(layer, reviewer, approval);
    const [rejected] = await endUnrun(
      layer,
      change,
      { id, status: "pending" },
      {
        status: "rejected",
        reason,
        decidedBy: reviewer.email,
        decidedAt: new Date(),
        reviews: [...approval.reviews, reviewBy(reviewer, "rejected", approval.revision, reason)],
      },
    );
    return rejected as Approval;
  });
}

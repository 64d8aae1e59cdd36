import type { Tool } from "@modelcontextprotocol/server";
import { z } from "zod";
import { describeProblem, problemsOf } from "../core/errors.ts";
import { answerAsResult } from "../gateway/answers.ts";
import type { ApprovalRequest, CallAnswer, GatewayLayer } from "../gateway/layer.ts";
import { outcomeResult } from "../models/outcome.ts";
import type { BuiltInTool } from "../router/layer.ts";

const MAX_WAIT_SECONDS = 300;
const NO_SUCH_APPROVAL =
  "You have no approval with this id. Use the approval_id from the answer to the held call.";

const cancelSchema = z.object({ approval_id: z.string().describe("From the answer to the held call.") });
const getSchema = cancelSchema.extend({
  wait_seconds: z.number().min(0).optional().describe("How long to wait for the result. 0 answers at once."),
});

/** The built-in tools of every endpoint that can hold a call. */
export function createApprovalTools({ gateway }: GatewayLayer): BuiltInTool[] {
  return [
    approvalTool(getSchema, (request) => gateway.getApproval(request), {
      name: "get_approval",
      description:
        "Gets the result of a call that was held for a person's approval, waiting a while for it. If it is still pending, call this again.",
      annotations: { readOnlyHint: true },
    }),
    approvalTool(cancelSchema, (request) => gateway.cancelApproval(request), {
      name: "cancel_approval",
      description: "Withdraws a call of yours that is waiting for approval, so that it never runs.",
      annotations: { idempotentHint: true },
    }),
  ];
}

function approvalTool(
  schema: z.ZodType<z.output<typeof getSchema>>,
  act: (request: ApprovalRequest) => Promise<CallAnswer>,
  definition: Omit<Tool, "inputSchema">,
): BuiltInTool {
  const { $schema: _dialect, ...inputSchema } = z.toJSONSchema(schema, { io: "input" });
  return {
    definition: { ...definition, inputSchema } as Tool,
    async run(args, { caller, signal, relay }) {
      const parsed = schema.safeParse(args);
      if (!parsed.success) {
        const message = problemsOf(parsed.error).map(describeProblem).join("; ");
        return outcomeResult({ status: "invalid_arguments", message });
      }
      const { approval_id: approvalId, wait_seconds: wait } = parsed.data;
      const waitSeconds = wait === undefined ? undefined : Math.min(wait, MAX_WAIT_SECONDS);
      return answerAsResult(await act({ caller, signal, relay, approvalId, waitSeconds }), NO_SUCH_APPROVAL);
    },
  };
}

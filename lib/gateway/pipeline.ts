import { randomUUID } from "node:crypto";
import { judge } from "../governance/verdict.ts";
import type { Call } from "./call.ts";
import type { CallAnswer, CallRequest, PipelineLayer } from "./layer.ts";
import { checkCredentials } from "./steps/check-credentials.ts";
import { checkLimits } from "./steps/check-limits.ts";
import { hold } from "./steps/hold.ts";
import { joinEarlierRequest } from "./steps/join-earlier-request.ts";
import { recordOutcome, recordStart } from "./steps/record.ts";
import { denial, refuse, refuseUnknown } from "./steps/refuse.ts";
import { resolveTool, whyUnavailable } from "./steps/resolve-tool.ts";
import { run } from "./steps/run.ts";
import { validateArguments } from "./steps/validate-arguments.ts";

/** Every call of every tool takes these steps, in this order. A step that throws refuses the call. */
export async function callTool(layer: PipelineLayer, request: CallRequest): Promise<CallAnswer> {
  const id = randomUUID();
  const { caller, idempotencyKey, signal, relay } = request;

  const tool = resolveTool(layer, request);
  if (!tool) return refuseUnknown(layer, id, request);
  if (tool.unavailable) return refuse(layer, { id, tool, request }, whyUnavailable(tool));

  const valid = await validateArguments(layer, tool, request);
  // A slow schema is checked on another thread, and the tool may have been changed meanwhile.
  if (resolveTool(layer, request) !== tool) return callTool(layer, request);
  if (valid.refusal) return refuse(layer, { id, tool, request }, valid.refusal);
  const call: Call = { id, request, caller, tool, toolId: tool.toolId, idempotencyKey, ...valid };

  const verdict = judge(layer.policy.current, call);
  if (verdict.action === "deny") return refuse(layer, call, denial(verdict.cause), verdict.cause);

  const earlier = await joinEarlierRequest(layer, call, verdict);
  if (earlier) return earlier;

  const limits = await checkLimits(layer, call);
  if (limits.refusal) return refuse(layer, call, limits.refusal);

  const credentials = await checkCredentials(layer, call, limits.charges);
  if (credentials.refusal) return refuse(layer, call, credentials.refusal);

  if (verdict.action === "hold") return hold(layer, call, verdict, limits.charges);

  await recordStart(layer, call, verdict.cause);
  const ran = await run(layer, call, {
    credential: credentials.credential,
    signal,
    relay,
    traceId: request.traceId,
  });
  recordOutcome(layer, call, ran);
  return ran.answer;
}

import { describeCause } from "../approvals/approval.ts";
import { demandsOf, wouldExceed } from "../governance/limits/spend.ts";
import { judge } from "../governance/verdict.ts";
import type { CallPreview, CallRequest, PipelineLayer } from "./layer.ts";
import { resolveTool, whyUnavailable } from "./steps/resolve-tool.ts";
import { validateArguments } from "./steps/validate-arguments.ts";

/** The pipeline's steps up to the limits. Credentials are left out, since looking one up can refresh it. */
export async function previewCall(layer: PipelineLayer, request: CallRequest): Promise<CallPreview> {
  const { caller } = request;
  const tool = resolveTool(layer, request);
  if (!tool) return { decision: "refuse", reason: "There is no such tool." };
  if (tool.unavailable) return { decision: "refuse", reason: whyUnavailable(tool).message };

  const valid = await validateArguments(layer, tool, request);
  if (valid.refusal) return { decision: "refuse", reason: valid.refusal.message };

  const { action, cause } = judge(layer.policy.current, { caller, tool, ...valid });
  const reason = cause ? describeCause(cause) : "No rule or flag holds this call.";
  if (action === "deny") return { decision: "refuse", reason };

  const demands = demandsOf(layer.policy.current, caller, tool);
  const exceeded = demands.length > 0 && (await wouldExceed(layer, demands));
  return exceeded ? { decision: "refuse", reason: exceeded.message } : { decision: action, reason };
}

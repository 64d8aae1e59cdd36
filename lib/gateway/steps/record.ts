import type { Cause } from "../../approvals/approval.ts";
import type { AuditEvent, Subject } from "../../audit/event.ts";
import { type Call, subjectOfCall } from "../call.ts";
import { callDetails, callFinished, callStarted } from "../events.ts";
import type { PipelineLayer } from "../layer.ts";
import type { Ran } from "./run.ts";

/** Resolves once the record is committed. No tool is reached before that. */
export function recordStart({ audit }: PipelineLayer, call: Call, cause: Cause | undefined): Promise<void> {
  const { routing } = call.request;
  const subject = { payload: { arguments: call.arguments, task: routing?.task }, ...subjectOfCall(call) };
  return audit.record(call.caller, callStarted(callDetails(call.tool.governance, cause, routing), subject));
}

export function recordOutcome({ audit, pipeline }: PipelineLayer, call: Call, ran: Ran): void {
  pipeline.metrics.count(ran.outcome, ran.durationMs);
  audit.recordLater(call.caller, finishedEvent(subjectOfCall(call), ran));
}

export function finishedEvent(subject: Subject, { answer, outcome, durationMs }: Ran): AuditEvent {
  const payload = answer.kind === "result" ? { result: answer.result } : { error: answer.outcome.message };
  return callFinished({}, { outcome, durationMs, payload, ...subject });
}

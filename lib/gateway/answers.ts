import type { CallToolResult } from "@modelcontextprotocol/server";
import { outcomeResult } from "../models/outcome.ts";
import type { CallAnswer } from "./layer.ts";

/** For a built-in tool, whose own call succeeded even when the tool or approval it names is unknown. */
export function answerAsResult(answer: CallAnswer, whenUnknown: string): CallToolResult {
  if (answer.kind === "result") return answer.result;
  return outcomeResult(
    answer.kind === "outcome" ? answer.outcome : { status: "not_found", message: whenUnknown },
  );
}

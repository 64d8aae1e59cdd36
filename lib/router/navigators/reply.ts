import { findInexactNumber, inexactNumberAdvice } from "../../core/exact-numbers.ts";
import { isJsonObject, type JsonObject } from "../../core/json.ts";

export interface Reply {
  /** Null when nothing fits. */
  choice: string | null;
  arguments: JsonObject;
  missing: string[];
}

/** The reply, or what to tell the model about it. */
export function readReply(text: string, offered: string[]): Reply | { complaint: string } {
  const found = jsonIn(text);
  if (!found) return { complaint: "Your reply was not one JSON object." };
  const inexact = findInexactNumber(found.json);
  if (inexact) return { complaint: inexactNumberAdvice(inexact) };
  const { choice, arguments: args, missing } = found.value;
  if (choice !== null && !offered.some((id) => id === choice)) {
    return { complaint: '"choice" must be the id of one of the options, exactly as it is written, or null.' };
  }
  if (!isJsonObject(args ?? {})) return { complaint: '"arguments" must be a JSON object.' };
  return {
    choice: choice as string | null,
    arguments: (args ?? {}) as JsonObject,
    missing: Array.isArray(missing) ? missing.filter((name) => typeof name === "string") : [],
  };
}

/** Models wrap their JSON in code fences and sentences, and some put their reasoning first. */
export function jsonIn(text: string): { json: string; value: JsonObject } | undefined {
  const answer = text.replace(/^\s*<think>[\s\S]*?<\/think>/, "");
  const fenced = /```(?:json)?([\s\S]*)```/i.exec(answer)?.[1] ?? "";
  for (const part of [answer, fenced]) {
    const json = part.slice(part.indexOf("{"), part.lastIndexOf("}") + 1);
    try {
      return { json, value: JSON.parse(json) };
    } catch {
      // The braces were part of a sentence.
    }
  }
  return undefined;
}

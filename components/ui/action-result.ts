import type { ErrorCode, Problem } from "@/lib/core/errors.ts";

export interface ActionFailure {
  ok: false;
  code: ErrorCode;
  message: string;
  problems: Problem[];
}

export type ActionResult<T = unknown> = { ok: true; value: T } | ActionFailure;

import { STATUS_CODES } from "node:http";
import { z } from "zod";
import { httpStatusOf, isWorkbenchError, type Problem } from "../core/errors.ts";
import type { CoreLayer } from "../core/layer.ts";

export const PROBLEM_TYPE = "application/problem+json";

/** RFC 9457. */
export const problemSchema = z.object({
  type: z.string(),
  title: z.string(),
  status: z.int(),
  detail: z.string(),
  errors: z.array(z.object({ path: z.string(), message: z.string() })).optional(),
});

export function problem(status: number, detail: string, errors: Problem[] = []): Response {
  const body: z.input<typeof problemSchema> = {
    type: "about:blank",
    title: STATUS_CODES[status] ?? "Error",
    status,
    detail,
  };
  if (errors.length > 0) body.errors = errors;
  const headers = { "content-type": PROBLEM_TYPE, ...(status === 401 && { "www-authenticate": "Bearer" }) };
  return new Response(JSON.stringify(body), { status, headers });
}

export function problemFor({ log }: CoreLayer, error: unknown): Response {
  if (isWorkbenchError(error)) return problem(httpStatusOf(error), error.message, error.problems);
  log.error({ err: error }, "A request failed");
  return problem(500, "The request failed. The server's log has the cause.");
}

import { requireRole } from "../models/actor.ts";
import { problemFor } from "../rest/problem.ts";
import type { Services } from "../workbench.ts";

const PING_TIMEOUT_MS = 2000;

export function liveness(): Response {
  return answer(200, "ok");
}

/**
 * Ready means that a call made now could be recorded, and would be judged by every change made so far.
 * `services` is undefined while the server starts.
 */
export async function readiness(services: Services | undefined): Promise<Response> {
  if (!services) return answer(503, "starting");
  if (services.lifecycle.draining) return answer(503, "draining");
  const reachable = services.snapshots.upToDate && (await answersPing(services));
  if (reachable) await services.snapshots.catchUp();
  return reachable && services.snapshots.upToDate
    ? answer(200, "ready")
    : answer(503, "database unavailable");
}

/** Prometheus text, for an `api` key of an admin or an auditor. */
export async function metrics(services: Services, request: Request): Promise<Response> {
  try {
    requireRole(
      await services.directory.authenticateApi(request.headers.get("authorization") ?? undefined),
      "auditor",
    );
    return new Response(await services.metrics.metrics(), {
      headers: { "content-type": services.metrics.contentType },
    });
  } catch (error) {
    return problemFor(services, error);
  }
}

function answersPing({ pool }: Services): Promise<boolean> {
  const ping = { text: "SELECT 1", query_timeout: PING_TIMEOUT_MS };
  return pool.query(ping).then(
    () => true,
    () => false,
  );
}

function answer(status: number, text: string): Response {
  return Response.json({ status: text }, { status, headers: { "cache-control": "no-store" } });
}

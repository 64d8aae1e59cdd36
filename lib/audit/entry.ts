import { sha256 } from "../core/json.ts";
import type { Keyring } from "../core/keyring.ts";
import { type Actor, isCleared } from "../models/actor.ts";
import type { Entry } from "./chain.ts";
import type { AuditEvent } from "./event.ts";

const MAX_COLUMN_LENGTH = 500;

export function toEntry(keyring: Keyring, actor: Actor, event: AuditEvent): Entry {
  return {
    at: new Date().toISOString(),
    type: event.type,
    actor_id: column(actor.userId),
    actor_email: storable(actor.email),
    via: actor.via,
    client_id: column(actor.client?.id),
    client_name: column(actor.client?.name),
    call_id: column(event.callId),
    approval_id: column(event.approvalId),
    plugin_id: column(event.pluginId),
    tool_id: column(event.toolId),
    outcome: column(event.outcome),
    sensitivity: column(event.sensitivity),
    duration_ms: event.durationMs === undefined ? null : Math.round(event.durationMs),
    trace_id: column(event.traceId),
    details: JSON.stringify(event.details),
    ...payloadColumns(keyring, event),
  };
}

function payloadColumns(
  keyring: Keyring,
  event: AuditEvent,
): Pick<Entry, "payload" | "payload_sealed" | "payload_digest"> {
  if (event.payload === undefined) return { payload: null, payload_sealed: null, payload_digest: null };
  const text = JSON.stringify(event.payload);
  const digest = sha256(text);
  if (event.sensitivity && isCleared("proprietary", event.sensitivity)) {
    return { payload: text, payload_sealed: null, payload_digest: digest };
  }
  return {
    payload: null,
    payload_sealed: keyring.seal(text, ["audit payload", digest]),
    payload_digest: digest,
  };
}

function column(text: string | null | undefined): string | null {
  return text === null || text === undefined ? null : storable(text);
}

/** PostgreSQL refuses NUL and half a surrogate pair, and one refused record would fail its whole batch. */
function storable(text: string): string {
  return text.slice(0, MAX_COLUMN_LENGTH).replace(/[\0\p{Surrogate}]/gu, "\uFFFD");
}

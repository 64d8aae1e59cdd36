import { createHmac } from "node:crypto";
import { sha256 } from "../core/json.ts";

/** A record before it has a place in the chain. Keys are column names. */
export interface Entry {
  at: string;
  type: string;
  actor_id: string | null;
  actor_email: string;
  via: string;
  client_id: string | null;
  client_name: string | null;
  call_id: string | null;
  approval_id: string | null;
  plugin_id: string | null;
  tool_id: string | null;
  outcome: string | null;
  sensitivity: string | null;
  duration_ms: number | null;
  trace_id: string | null;
  details: string;
  payload: string | null;
  payload_sealed: string | null;
  payload_digest: string | null;
}

export interface Head {
  seq: number;
  hash: string;
}

export type ChainedRecord = Entry & Head & { mac: string };

export const GENESIS: Head = { seq: 0, hash: "" };

const HASHED_COLUMNS = [
  "at",
  "type",
  "actor_id",
  "actor_email",
  "via",
  "client_id",
  "client_name",
  "call_id",
  "approval_id",
  "plugin_id",
  "tool_id",
  "outcome",
  "sensitivity",
  "duration_ms",
  "trace_id",
  "details",
  "payload_digest",
] as const;

/** Needs no key, so that an export can be checked against a signed checkpoint by anyone. */
export function hashOf(previous: Head, entry: Entry): string {
  return sha256(
    JSON.stringify([previous.seq + 1, previous.hash, ...HASHED_COLUMNS.map((column) => entry[column])]),
  );
}

/** Keeps someone who can write to the database from computing a new chain. */
export function macOf(chainKey: Buffer, hash: string): string {
  return createHmac("sha256", chainKey).update(hash).digest("base64url");
}

export function link(chainKey: Buffer, head: Head, entries: Entry[]): ChainedRecord[] {
  let previous = head;
  return entries.map((entry) => {
    const hash = hashOf(previous, entry);
    previous = { seq: previous.seq + 1, hash };
    return { ...entry, seq: previous.seq, hash, mac: macOf(chainKey, hash) };
  });
}

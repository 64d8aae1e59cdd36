import { isJsonObject, type JsonObject } from "../core/json.ts";
import type { AuditRecord } from "../db/generated/client.ts";
import type { DatabaseLayer } from "../db/layer.ts";

/** Null when there is none, it was erased, or it no longer decrypts. One that was cut has a `_cut` key. */
export function readPayload(
  { keyring }: Pick<DatabaseLayer, "keyring">,
  { payload, payloadSealed, payloadDigest }: AuditRecord,
): JsonObject | null {
  try {
    const value: unknown = JSON.parse(
      (payloadSealed ? keyring.open(payloadSealed, ["audit payload", payloadDigest ?? ""]) : payload) ??
        "null",
    );
    return isJsonObject(value) ? value : null;
  } catch {
    return null;
  }
}

import type { AuditLayer } from "../audit/layer.ts";
import type { IdentityLayer } from "./layer.ts";

export async function startIdentity(below: AuditLayer): Promise<IdentityLayer> {
  return below as IdentityLayer;
}

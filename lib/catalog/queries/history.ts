import type { JsonObject } from "../../core/json.ts";
import { type Actor, requireRole } from "../../models/actor.ts";
import type { CatalogLayer } from "../layer.ts";

const TYPES = [
  "plugin.added",
  "plugin.updated",
  "plugin.removed",
  "tool.updated",
  "tools.discovered",
  "tools.accepted",
];
const PAGE_SIZE = 20;

export interface PluginChange {
  seq: string;
  at: Date;
  type: string;
  by: string;
  toolId: string | null;
  details: JsonObject;
}

/** Newest first. `before` is the `next` of the page before. */
export async function pluginHistory(
  layer: CatalogLayer,
  actor: Actor,
  pluginId: string,
  before?: string,
): Promise<{ changes: PluginChange[]; next: string | undefined }> {
  requireRole(actor, "auditor");
  const rows = await layer.db.auditRecord.findMany({
    where: {
      pluginId,
      callId: null,
      type: { in: TYPES },
      seq: /^\d{1,18}$/.test(before ?? "") ? { lt: BigInt(before ?? 0) } : undefined,
    },
    orderBy: { seq: "desc" },
    take: PAGE_SIZE + 1,
  });
  const changes = rows.slice(0, PAGE_SIZE).map((row) => ({
    seq: String(row.seq),
    at: row.at,
    type: row.type,
    by: row.actorEmail,
    toolId: row.toolId,
    details: JSON.parse(row.details),
  }));
  return { changes, next: rows.length > PAGE_SIZE ? changes.at(-1)?.seq : undefined };
}

/** When its server was last asked for its tools. The snapshot leaves this out, as it changes when nothing else does. */
export async function lastCheckedAt({ db }: CatalogLayer, pluginId: string): Promise<Date | undefined> {
  return (await db.catalogDiscovery.findUnique({ where: { pluginId }, select: { checkedAt: true } }))
    ?.checkedAt;
}

import type { CatalogLayer } from "../catalog/layer.ts";
import { type Caller, hasRole } from "../models/actor.ts";

/** What a new installation has done on the way to its first approved call. */
export interface FirstSteps {
  hasTools: boolean;
  /** Someone else can review, or people may approve their own calls. */
  hasReviewer: boolean;
  hasAgent: boolean;
  hasHeldCall: boolean;
  /** A tool that the playground can show the approval loop with. */
  heldToolId: string | undefined;
}

/** Null for anyone but an admin, and once a call has been approved. */
export async function readFirstSteps(layer: CatalogLayer, user: Caller): Promise<FirstSteps | null> {
  const { db, directory } = layer;
  if (
    !hasRole(user, "admin") ||
    (await db.approval.findFirst({ where: { startedAt: { not: null } }, select: { id: true } }))
  )
    return null;
  const tools = layer.catalog
    .viewFor(user)
    .tools()
    .filter((tool) => !tool.unavailable);
  const [keys, clients, held] = await Promise.all([
    db.key.count({ where: { kind: "agent" }, take: 1 }),
    db.allowedClient.count({ take: 1 }),
    db.approval.count({ where: { status: "pending" }, take: 1 }),
  ]);
  const heldTools = tools.filter(({ governance }) => governance.requires_hitl);
  return {
    hasTools: tools.length > 0,
    hasReviewer:
      layer.approvals.selfApproval.current ||
      directory.users().some((other) => other.userId !== user.userId && hasRole(other, "reviewer")),
    hasAgent: keys + clients > 0,
    hasHeldCall: held > 0,
    heldToolId: (heldTools.find(({ name }) => name === "write_file") ?? heldTools[0])?.toolId,
  };
}

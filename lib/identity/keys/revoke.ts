import type { AuditLayer } from "../../audit/layer.ts";
import { WorkbenchError } from "../../core/errors.ts";
import { type Actor, hasRole } from "../../models/actor.ts";
import { keyRevoked } from "../events.ts";
import { asLabel, IDENTITY_TOPIC } from "../model.ts";
import { about } from "../users/find.ts";

/** A user's own key or, for an admin, anyone's. */
export async function revokeKey(layer: AuditLayer, actor: Actor, input: { key_id: string }): Promise<void> {
  await layer.change(actor, async ({ tx, record, notify }) => {
    const key = await tx.key.findUnique({ where: { id: asLabel(input.key_id) }, include: { user: true } });
    if (!key || (key.userId !== actor.userId && !hasRole(actor, "admin"))) {
      throw new WorkbenchError("not_found", "There is no such key.");
    }
    const { count } = await tx.key.updateMany({
      where: { id: key.id, revokedAt: null },
      data: { revokedAt: new Date() },
    });
    if (count === 0) return;
    record(keyRevoked({ ...key, ...about(key.user), key_id: key.id }));
    notify(IDENTITY_TOPIC);
  });
}

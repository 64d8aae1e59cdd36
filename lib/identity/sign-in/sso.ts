import { WorkbenchError } from "../../core/errors.ts";
import type { JsonObject } from "../../core/json.ts";
import type { User } from "../../db/generated/client.ts";
import { ROLES, type Role, SYSTEM } from "../../models/actor.ts";
import { userRenamed } from "../events.ts";
import { listGroupNames } from "../groups/list.ts";
import type { IdentityLayer } from "../layer.ts";
import { asLabel, IDENTITY_TOPIC } from "../model.ts";
import type { SsoSettings } from "../settings.ts";
import { isLastAdmin, lockPeople } from "../users/access.ts";
import { insertUser } from "../users/add.ts";
import { about, findBySubject } from "../users/find.ts";
import { changeAccess } from "../users/update.ts";
import { openSession } from "./sessions.ts";

/** Takes the provider's verified claims, and returns the id of a new session. */
export async function signInWithSso(
  layer: IdentityLayer,
  sso: SsoSettings,
  claims: JsonObject,
): Promise<string> {
  const claimed = sso.groupsClaim ? [claims[sso.groupsClaim]].flat() : [];
  const role = roleFor(sso, claimed);
  const identity = { issuer: sso.issuer, subject: String(claims.sub) };
  const email = asLabel(String(claims.email ?? claims.preferred_username ?? claims.sub));

  const user = await layer.change(SYSTEM, async (change): Promise<User> => {
    const { tx } = change;
    await lockPeople(tx);
    const groups = (await listGroupNames({ db: tx })).filter((name) => claimed.includes(name)).sort();
    const known = await findBySubject(tx, identity.issuer, identity.subject);
    if (!known) return insertUser(change, { ...identity, kind: "external", email, role, groups });

    if (known.email !== email) {
      await tx.user.update({ where: { id: known.id }, data: { email } });
      change.record(userRenamed({ ...about({ ...known, email }), previous_email: known.email }));
      change.notify(IDENTITY_TOPIC);
    }
    const keepsRole = !sso.roles || (await isLastAdmin(tx, known));
    const access = { role: keepsRole ? undefined : role, groups: sso.groupsClaim ? groups : undefined };
    return changeAccess(change, { ...known, email }, access);
  });
  return openSession(layer, user, "sso");
}

/** The first of admin, reviewer, auditor and member that one of their groups maps to. */
function roleFor({ roles = [], defaultRole }: SsoSettings, groups: unknown[]): Role {
  const mapped = roles.filter(([group]) => groups.includes(group)).map(([, role]) => role);
  const role = ROLES.find((candidate) => mapped.includes(candidate)) ?? defaultRole;
  if (role === "none") throw new WorkbenchError("forbidden", "None of your groups may use this workbench.");
  return role;
}

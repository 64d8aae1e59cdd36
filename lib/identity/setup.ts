import { z } from "zod";
import type { Change } from "../audit/change.ts";
import type { AuditLayer } from "../audit/layer.ts";
import { parseInput, WorkbenchError } from "../core/errors.ts";
import type { Tx } from "../db/client.ts";
import type { User } from "../db/generated/client.ts";
import { SYSTEM } from "../models/actor.ts";
import { workbenchSetUp } from "./events.ts";
import { liveLink, storeLink } from "./links.ts";
import { emailSchema, OWN_ISSUER, passwordSchema } from "./model.ts";
import { hashPassword } from "./secrets.ts";
import { lockPeople } from "./users/access.ts";
import { insertUser } from "./users/add.ts";
import { markEnabled } from "./users/disable.ts";
import { asActor, CAN_SIGN_IN, findBySubject } from "./users/find.ts";
import { changeAccess } from "./users/update.ts";

const LINK_DAYS = 1;

const schema = z.object({
  token: z.string(),
  email: emailSchema,
  password: passwordSchema,
  audience: z.enum(["solo", "team"], "Choose one."),
});

export type SetupInput = z.input<typeof schema>;

export async function needsSetup(db: Tx): Promise<boolean> {
  return (await db.user.count({ where: { role: "admin", ...CAN_SIGN_IN } })) === 0;
}

/** A link that creates the first admin. Null once an admin can sign in. */
export async function createSetupLink({ db, settings }: AuditLayer): Promise<string | null> {
  if (!(await needsSetup(db))) return null;
  return `${settings.publicUrl}/setup?token=${await storeLink(db, null, LINK_DAYS)}`;
}

export async function isSetupLink(db: Tx, token: string): Promise<boolean> {
  return (await db.oneTimeLink.count({ where: { ...liveLink(token), userId: null } })) > 0 && needsSetup(db);
}

export async function completeSetup(layer: AuditLayer, input: SetupInput): Promise<User> {
  await requireSetupLink(layer.db, String(input.token));
  const { token, email, password, audience } = parseInput(schema, input);
  const passwordHash = await hashPassword(password);
  return layer.change(SYSTEM, async (change) => {
    const { tx } = change;
    await lockPeople(tx);
    await requireSetupLink(tx, token);
    await tx.oneTimeLink.deleteMany({ where: { userId: null } });
    const admin = await makeAdmin(change, email, passwordHash);

    // One person alone has nobody else to approve their calls.
    const setting = { name: "self_approval", value: audience === "solo" };
    await tx.setting.upsert({ where: { name: setting.name }, create: setting, update: setting });
    change.record(workbenchSetUp({ self_approval: setting.value }), asActor(admin));
    change.notify("settings");
    return admin;
  });
}

async function requireSetupLink(db: Tx, token: string): Promise<void> {
  if (await isSetupLink(db, token)) return;
  throw new WorkbenchError("forbidden", "This set-up link has been used or has expired.");
}

/** The address may already have been added at the command line, without a password. */
async function makeAdmin(change: Change, email: string, passwordHash: string): Promise<User> {
  const known = await findBySubject(change.tx, OWN_ISSUER, email);
  if (!known) {
    const identity = { kind: "person", issuer: OWN_ISSUER, subject: email, email };
    return insertUser(change, { ...identity, role: "admin", groups: [], passwordHash });
  }
  await markEnabled(change, known);
  await changeAccess(change, known, { role: "admin" });
  return change.tx.user.update({
    where: { id: known.id },
    data: { passwordHash, sessions: { deleteMany: {} } },
  });
}

import { WorkbenchError } from "../../core/errors.ts";
import type { Tx } from "../../db/client.ts";
import type { Prisma, User } from "../../db/generated/client.ts";
import type { Actor, Role } from "../../models/actor.ts";
import { asLabel, OWN_ISSUER } from "../model.ts";

/** Enabled, with a password or a past single sign-on. */
export const CAN_SIGN_IN = {
  disabledAt: null,
  OR: [{ passwordHash: { not: null } }, { signedInAt: { not: null } }],
} satisfies Prisma.UserWhereInput;

export async function getUser(db: Tx, id: string): Promise<User> {
  const user = await db.user.findUnique({ where: { id: asLabel(id) } });
  if (!user) throw new WorkbenchError("not_found", "There is no such user.");
  return user;
}

export function findBySubject(db: Tx, issuer: string, subject: string): Promise<User | null> {
  return db.user.findUnique({ where: { issuer_subject: { issuer, subject } } });
}

/** One of the workbench's own users, or else the only external user who goes by this name. */
export async function getUserByEmail(db: Tx, email: string): Promise<User> {
  const own = await findBySubject(db, OWN_ISSUER, email.trim().toLowerCase());
  if (own) return own;
  const [only, another] = await db.user.findMany({ where: { email }, take: 2 });
  if (!only) throw new WorkbenchError("not_found", `There is no user ${email}. Add one with awb users add.`);
  if (another) throw new WorkbenchError("conflict", `Several external users go by ${email}.`);
  return only;
}

/** How an audit record names the user that it is about. */
export function about(user: Pick<User, "id" | "email">): { user_id: string; email: string } {
  return { user_id: user.id, email: user.email };
}

/** For what a user does in the browser before they have a session. */
export function asActor(user: User): Actor {
  return { userId: user.id, email: user.email, role: user.role as Role, via: "console" };
}

import { WorkbenchError } from "../../core/errors.ts";
import type { User } from "../../db/generated/client.ts";
import { SYSTEM } from "../../models/actor.ts";
import { signInFailed, signInThrottled } from "../events.ts";
import type { IdentityLayer } from "../layer.ts";
import { asLabel, OWN_ISSUER } from "../model.ts";
import { passwordMatches } from "../secrets.ts";
import { about, findBySubject } from "../users/find.ts";
import { openSession } from "./sessions.ts";
import { countAttempt, forgetAttempts, MAX_ATTEMPTS } from "./throttle.ts";

/** Returns the id of a new session. */
export async function signInWithPassword(
  layer: IdentityLayer,
  email: string,
  password: string,
): Promise<string> {
  const user = await checkPassword(layer, asLabel(email.trim().toLowerCase()), password);
  if (!user) throw new WorkbenchError("unauthenticated", "Wrong e-mail address or password.");
  return openSession(layer, user, "password");
}

/** Throttled. An unknown address is treated exactly like a wrong password. */
export async function checkPassword(
  layer: IdentityLayer,
  email: string,
  password: string,
): Promise<User | null> {
  const attempt = await countAttempt(layer, email);
  const user = await findBySubject(layer.db, OWN_ISSUER, email);
  if (await passwordMatches(user?.passwordHash ?? null, password)) {
    await forgetAttempts(layer, email);
    return user;
  }
  // At most two records a window for a real account, and none for others, so a flood cannot fill the log.
  if (user && attempt === 1) layer.audit.recordLater(SYSTEM, signInFailed(about(user)));
  if (user && attempt === MAX_ATTEMPTS) layer.audit.recordLater(SYSTEM, signInThrottled(about(user)));
  return null;
}

import { WorkbenchError } from "../../core/errors.ts";
import type { User } from "../../db/generated/client.ts";
import { SYSTEM } from "../../models/actor.ts";
import { signInFailed, signInThrottled } from "../events.ts";
import type { IdentityLayer } from "../layer.ts";
import { asLabel, OWN_ISSUER } from "../model.ts";
import { passwordMatches } from "../secrets.ts";
import { about, findBySubject } from "../users/find.ts";
import { knownBrowserCounter } from "./known-browser.ts";
import { openSession } from "./sessions.ts";
import { countAttempt, forgetAttempts, MAX_ATTEMPTS, strangersCounter } from "./throttle.ts";

/** Returns the id of a new session. An unknown address is treated exactly like a wrong password. */
export async function signInWithPassword(
  layer: IdentityLayer,
  typedEmail: string,
  password: string,
  browserMark?: string,
): Promise<string> {
  const email = asLabel(typedEmail.trim().toLowerCase());
  const user = await findBySubject(layer.db, OWN_ISSUER, email);
  const counter = (user && knownBrowserCounter(layer, user, browserMark)) ?? strangersCounter(email);
  const matches = await checkPassword(layer, user, password, counter);
  if (!user || !matches) throw new WorkbenchError("unauthenticated", "Wrong e-mail address or password.");
  return openSession(layer, user, "password");
}

/** Throws once the counter has had too many wrong attempts. */
export async function checkPassword(
  layer: IdentityLayer,
  user: User | null,
  password: string,
  counter: string,
): Promise<boolean> {
  const attempt = await countAttempt(layer, counter);
  if (await passwordMatches(user?.passwordHash ?? null, password)) {
    await forgetAttempts(layer, counter);
    return true;
  }
  // At most two records a window for a real account, and none for others, so a flood cannot fill the log.
  if (user && attempt === 1) layer.audit.recordLater(SYSTEM, signInFailed(about(user)));
  if (user && attempt === MAX_ATTEMPTS) layer.audit.recordLater(SYSTEM, signInThrottled(about(user)));
  return false;
}

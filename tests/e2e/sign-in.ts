import type { BrowserContext, Page } from "@playwright/test";
import { encode } from "next-auth/jwt";
import { cookieName } from "../../lib/identity/browser/cookies.ts";
import type { IdentityLayer } from "../../lib/identity/layer.ts";
import { openSession } from "../../lib/identity/sign-in/sessions.ts";
import { getUser } from "../../lib/identity/users/find.ts";
import type { Role } from "../../lib/models/actor.ts";
import { addPerson, type PersonOptions } from "../support/people.ts";

/** Signs the browser in as a new user, without the form. `services` comes from `servicesOf(server)`. */
export async function signInAs(
  where: Page | BrowserContext,
  services: IdentityLayer,
  role: Role,
  options?: PersonOptions,
) {
  const person = await addPerson(services, role, options);
  await signIn(where, services, person);
  return person;
}

/** The same for a user who exists. */
export async function signIn(where: Page | BrowserContext, services: IdentityLayer, person: { id: string }) {
  const context = "context" in where ? where.context() : where;
  const cookie = await sessionCookie(services, person);
  await context.addCookies([
    { ...cookie, url: services.settings.publicUrl, httpOnly: true, sameSite: "Lax" },
  ]);
}

export async function sessionCookie(services: IdentityLayer, person: { id: string }) {
  const sub = await openSession(services, await getUser(services.db, person.id), "password");
  const name = cookieName(services.settings, "session");
  return { name, value: await encode({ token: { sub }, secret: services.signIn.cookieSecret, salt: name }) };
}

/** Fills in the sign-in page that the browser is on. */
export async function submitSignIn(page: Page, email: string, password: string) {
  await page.getByLabel("E-mail").fill(email);
  await page.getByLabel("Password").fill(password);
  await page.getByRole("button", { name: "Sign in" }).click();
}

/** Opens the link that `awb serve` printed, and creates the first admin. */
export async function submitSetup(
  page: Page,
  link: string,
  { email, password, audience }: { email: string; password: string; audience: "Just me" | "A team" },
) {
  await page.goto(link);
  await page.getByLabel("E-mail").fill(email);
  await page.getByLabel("Password").fill(password);
  await page.getByLabel(audience).check();
  await page.getByRole("button", { name: "Create admin" }).click();
  await page.waitForURL((url) => url.pathname === "/");
}

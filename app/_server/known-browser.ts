import { cookies } from "next/headers";
import { cookieName, usesTls } from "@/lib/identity/browser/cookies.ts";
import type { IdentityLayer } from "@/lib/identity/layer.ts";
import { markBrowser } from "@/lib/identity/sign-in/known-browser.ts";
import { getUserByEmail } from "@/lib/identity/users/find.ts";

const PURPOSE = "browser";
const YEAR_SECONDS = 365 * 86_400;

export async function browserMark({ settings }: IdentityLayer): Promise<string | undefined> {
  return (await cookies()).get(cookieName(settings, PURPOSE))?.value;
}

/** Call this only once the user has shown that they know their password. */
export async function rememberBrowser(layer: IdentityLayer, email: string): Promise<void> {
  const mark = markBrowser(layer, await getUserByEmail(layer.db, email));
  (await cookies()).set(cookieName(layer.settings, PURPOSE), mark, {
    httpOnly: true,
    sameSite: "strict",
    secure: usesTls(layer.settings),
    maxAge: YEAR_SECONDS,
  });
}

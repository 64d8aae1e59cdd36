"use server";

import { headers } from "next/headers";
import { ask } from "@/app/_server/action.ts";
import { currentOrigin } from "@/app/_server/auth.ts";
import { formText } from "@/app/_server/input.ts";
import type { ActionResult } from "@/components/ui/action-result.ts";
import { decideConsent } from "@/lib/identity/oauth/consent.ts";

/** The page is not rendered again, since the browser leaves it for the address that this returns. */
export async function decideConsentAction(form: FormData): Promise<ActionResult<string>> {
  return ask(async ({ services, user }) =>
    decideConsent(services, user, {
      uid: formText(form, "uid"),
      allow: formText(form, "decision") === "allow",
      origin: await currentOrigin(),
      headers: await headers(),
    }),
  );
}

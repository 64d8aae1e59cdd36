"use server";

import { ask } from "@/app/_server/action.ts";
import { formText } from "@/app/_server/input.ts";
import { rememberBrowser } from "@/app/_server/known-browser.ts";
import { currentSessionId } from "@/app/_server/session.ts";
import type { ActionResult } from "@/components/ui/action-result.ts";
import { changePassword } from "@/lib/identity/users/passwords.ts";

export async function changePasswordAction(form: FormData): Promise<ActionResult> {
  return ask(async ({ services, user }) => {
    await changePassword(services, user, {
      current_password: formText(form, "current_password"),
      password: formText(form, "password"),
      keep_session: await currentSessionId(),
    });
    await rememberBrowser(services, user.email);
  });
}

"use server";

import { act } from "@/app/_server/action.ts";
import { formNumber, formOptional, formText } from "@/app/_server/input.ts";
import type { ActionResult } from "@/components/ui/action-result.ts";
import type { Status } from "@/lib/approvals/approval.ts";
import { reject } from "@/lib/approvals/reject.ts";
import { withdraw } from "@/lib/approvals/withdraw.ts";
import { approve } from "@/lib/gateway/held/approve.ts";
import { decideSeveral, type Seen, type Tally } from "@/lib/gateway/held/decide-several.ts";
import { readEditedArguments } from "@/lib/gateway/held/edit.ts";
import { revokeGrant } from "@/lib/governance/grants.ts";

/** The form may hold `arguments`, `comment` and `grant_minutes`. */
export async function approveAction({ id, revision }: Seen, form: FormData): Promise<ActionResult<Status>> {
  return act(async ({ services, user }) => {
    const approval = await approve(services, user, id, {
      revision,
      ...(form.has("arguments") && { arguments: readEditedArguments(formText(form, "arguments")) }),
      comment: formOptional(form, "comment"),
      grant_minutes: formNumber(form, "grant_minutes"),
    });
    return approval.status;
  });
}

export async function rejectAction({ id }: Seen, form: FormData): Promise<ActionResult<Status>> {
  return act(
    async ({ services, user }) =>
      (await reject(services, user, id, { reason: formText(form, "reason") })).status,
  );
}

/** Rejects them if the form holds a `reason`, and otherwise approves them. */
export async function decideSeveralAction(requests: Seen[], form: FormData): Promise<ActionResult<Tally>> {
  const rejection = form.has("reason") ? { reason: formText(form, "reason") } : undefined;
  return act(({ services, user }) => decideSeveral(services, user, { requests, rejection }));
}

export async function withdrawAction(id: string): Promise<ActionResult> {
  return act(async ({ services, user }) => void (await withdraw(services, user, id)));
}

export async function revokeGrantAction(id: string): Promise<ActionResult> {
  return act(({ services, user }) => revokeGrant(services, user, id));
}

"use server";

import { act } from "@/app/_server/action.ts";
import { formList, formNumber, formText } from "@/app/_server/input.ts";
import type { ActionResult } from "@/components/ui/action-result.ts";
import { deleteLimit, type LimitInput, saveLimit, setCostPoints } from "@/lib/governance/limits/manage.ts";
import { COSTS } from "@/lib/models/catalog-format.ts";

export async function saveLimitAction(id: string | undefined, form: FormData): Promise<ActionResult> {
  const [, whom, name] = /^(user|group):(.+)$/s.exec(formText(form, "applies_to")) ?? [];
  const input = {
    kind: formText(form, "kind"),
    per: formText(form, "per"),
    amount: formNumber(form, "amount"),
    window_seconds: formNumber(form, "window_seconds"),
    plugin_ids: formList(form, "plugin_ids"),
    tool_ids: formList(form, "tool_ids"),
    user_id: whom === "user" ? name : undefined,
    group: whom === "group" ? name : undefined,
  };
  return act(({ services, user }) => saveLimit(services, user, input as LimitInput, id));
}

export async function deleteLimitAction(id: string): Promise<ActionResult> {
  return act(({ services, user }) => deleteLimit(services, user, id));
}

export async function setCostPointsAction(form: FormData): Promise<ActionResult> {
  const points = Object.fromEntries(COSTS.map((cost) => [cost, formNumber(form, cost)]));
  return act(({ services, user }) => setCostPoints(services, user, points));
}

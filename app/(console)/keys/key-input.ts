import { formNumber, formOptional, formText } from "@/app/_server/input.ts";
import type { Visit } from "@/app/_server/session.ts";
import type { ToolsetChoice } from "@/components/identity/key-fields.tsx";
import { createKey, type KeyInput, type NewKey } from "@/lib/identity/keys/create.ts";
import { hasRole, isInGroups } from "@/lib/models/actor.ts";

/** The toolsets that this user may know of. */
export function toolsetChoices({ services, user }: Visit): ToolsetChoice[] {
  return [...services.catalog.snapshot().toolsets.values()]
    .filter(({ groups }) => hasRole(user, "admin") || isInGroups(user, groups))
    .map(({ slug, name }) => ({ slug, name }));
}

export function createKeyFromForm(visit: Visit, form: FormData): Promise<NewKey> {
  const input = {
    user_id: formOptional(form, "user_id") ?? visit.user.userId,
    name: formText(form, "name"),
    kind: formOptional(form, "kind"),
    toolset: formOptional(form, "toolset"),
    clearance: formOptional(form, "clearance"),
    expires_in_days: formNumber(form, "expires_in_days"),
  } as KeyInput;
  const isToolset = (slug: string): boolean => toolsetChoices(visit).some((choice) => choice.slug === slug);
  return createKey(visit.services, visit.user, input, isToolset);
}

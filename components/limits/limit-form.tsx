"use client";

import type { ReactNode } from "react";
import { saveLimitAction } from "@/app/(console)/limits/actions.ts";
import { CoveragePicker } from "@/components/rules/coverage-picker.tsx";
import { CancelButton } from "@/components/ui/dialog.tsx";
import { Field, Form, FormActions, Submit } from "@/components/ui/form.tsx";
import { Input, Options, Select } from "@/components/ui/inputs.tsx";
import type { Limit } from "@/lib/db/generated/client.ts";
import { PERIODS } from "@/lib/governance/limits/limit.ts";

/** Those whom a limit can be narrowed to. */
export interface Audiences {
  groups: string[];
  users: { userId: string; email: string }[];
}

export function LimitForm({
  kind,
  limit,
  audiences,
}: {
  kind: string;
  limit?: Limit;
  audiences: Audiences;
}): ReactNode {
  const current = limit?.userId ? `user:${limit.userId}` : limit?.group ? `group:${limit.group}` : "";
  const choices = new Map([
    ["", "Everyone"],
    ...audiences.groups.map((name) => [`group:${name}`, `Group: ${name}`] as const),
    ...audiences.users.map(({ userId, email }) => [`user:${userId}`, email] as const),
  ]);
  // Without its own option, saving would widen the limit to everyone.
  if (!choices.has(current)) choices.set(current, limit?.group ?? "A disabled user");

  return (
    <Form action={(form) => saveLimitAction(limit?.id, form)} success="Saved." className="grid-cols-2">
      <Field
        name="amount"
        label={kind === "rate" ? "Calls" : "Points a day"}
        className={kind === "rate" ? "" : "col-span-full"}
      >
        <Input type="number" required min={1} defaultValue={limit?.amount} />
      </Field>
      {kind === "rate" && (
        <Field name="window_seconds" label="Per">
          <Select defaultValue={limit?.windowSeconds ?? 60}>
            {PERIODS.map(([name, seconds]) => (
              <option key={name} value={seconds}>
                {name}
              </option>
            ))}
          </Select>
        </Field>
      )}
      <Field name="per" label="Counted for each">
        <Select defaultValue={limit?.per}>
          <Options values={["user", "key", "tool"]} />
        </Select>
      </Field>
      <Field name="applies_to" label="Applies to">
        <Select defaultValue={current}>
          {[...choices].map(([value, label]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </Select>
      </Field>
      <CoveragePicker initial={limit ?? {}} />
      <input type="hidden" name="kind" value={kind} />
      <FormActions>
        <CancelButton />
        <Submit>Save</Submit>
      </FormActions>
    </Form>
  );
}

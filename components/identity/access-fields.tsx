import Link from "next/link";
import type { ReactNode } from "react";
import { Field } from "@/components/ui/form.tsx";
import { labelOf } from "@/components/ui/format.ts";
import { Choice, Select } from "@/components/ui/inputs.tsx";
import type { UserSummary } from "@/lib/identity/users/list.ts";
import type { Role } from "@/lib/models/actor.ts";
import { SENSITIVITIES, type Sensitivity } from "@/lib/models/catalog-format.ts";

const ROLE_DUTIES: Record<Role, string> = {
  member: "connects agents and follows their calls",
  reviewer: "also decides held calls",
  auditor: "also reads the audit log",
  admin: "manages everything",
};

export function clearanceLabel(clearance: Sensitivity): string {
  if (clearance === "sensitive") return "All tools";
  return clearance === "public" ? "Public only" : `Up to ${clearance}`;
}

export function ClearanceOptions(): ReactNode {
  return SENSITIVITIES.toReversed().map((level) => (
    <option key={level} value={level}>
      {clearanceLabel(level)}
    </option>
  ));
}

interface AccessFieldsProps {
  groups: string[];
  user?: UserSummary;
  suggestedRole?: Role;
}

/** Role, clearance and groups, for a new user or for `user`. */
export function AccessFields({ groups, user, suggestedRole }: AccessFieldsProps): ReactNode {
  return (
    <>
      <Field name="role" label="Role">
        <Select defaultValue={user?.role ?? suggestedRole}>
          {Object.entries(ROLE_DUTIES).map(([role, duty]) => (
            <option key={role} value={role}>
              {labelOf(role)}: {duty}
            </option>
          ))}
        </Select>
      </Field>
      <Field
        name="clearance"
        label="Clearance"
        hint="They neither see nor review tools that are more sensitive."
      >
        <Select defaultValue={user?.clearance}>
          <ClearanceOptions />
        </Select>
      </Field>
      <fieldset className="min-w-0">
        <legend className="mb-1 font-medium">Groups</legend>
        <div className="flex flex-wrap gap-x-5 gap-y-2">
          {groups.map((name) => (
            <Choice
              key={name}
              name="groups"
              value={name}
              label={name}
              defaultChecked={user?.groups.includes(name)}
            />
          ))}
          {groups.length === 0 && (
            <p className="text-muted">
              There are no{" "}
              <Link href="/people/groups" prefetch={false} className="link">
                groups
              </Link>{" "}
              yet.
            </p>
          )}
        </div>
      </fieldset>
    </>
  );
}

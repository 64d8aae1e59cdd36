import type { ReactNode } from "react";
import { Field } from "@/components/ui/form.tsx";
import { Input } from "@/components/ui/inputs.tsx";
import { MIN_PASSWORD_LENGTH } from "@/lib/identity/model.ts";

export function NewPasswordField({ label }: { label: string }): ReactNode {
  return (
    <Field name="password" label={label} hint={`At least ${MIN_PASSWORD_LENGTH} characters.`}>
      <Input type="password" autoComplete="new-password" required />
    </Field>
  );
}

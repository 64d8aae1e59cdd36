import type { ReactNode } from "react";
import { Field } from "@/components/ui/form.tsx";
import { Select } from "@/components/ui/inputs.tsx";

export interface ToolsetChoice {
  slug: string;
  name: string;
}

export function ExpiryField(): ReactNode {
  return (
    <Field name="expires_in_days" label="Expires">
      <Select defaultValue="90">
        <option value="7">In 7 days</option>
        <option value="30">In 30 days</option>
        <option value="90">In 90 days</option>
        <option value="365">In a year</option>
        <option value="">Never</option>
      </Select>
    </Field>
  );
}

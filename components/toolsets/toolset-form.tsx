"use client";

import { type ReactNode, useState } from "react";
import { saveToolsetAction } from "@/app/(console)/toolsets/actions.ts";
import { GroupPicker } from "@/components/catalog/group-picker.tsx";
import { CancelButton } from "@/components/ui/dialog.tsx";
import { Field, Form, FormActions, Submit } from "@/components/ui/form.tsx";
import { Input } from "@/components/ui/inputs.tsx";
import type { ToolsetDefinition } from "@/lib/models/catalog-format.ts";
import { ToolPicker } from "./tool-picker.tsx";

export function ToolsetForm(props: {
  groups: string[];
  toolset?: ToolsetDefinition & { revision: string };
}): ReactNode {
  const [{ groups, toolset }] = useState(props);
  const [chosen, setChosen] = useState(new Set(toolset?.tool_ids));
  return (
    <Form
      action={(form) => saveToolsetAction(toolset?.revision, [...chosen], form)}
      success="Saved."
      className="sm:grid-cols-2"
    >
      <Field name="slug" label="Slug" hint="The end of its URL. It cannot be changed later.">
        <Input
          required
          readOnly={toolset !== undefined}
          defaultValue={toolset?.slug}
          placeholder="support"
          className="read-only:bg-sunken"
        />
      </Field>
      <Field name="name" label="Name">
        <Input defaultValue={toolset?.name} placeholder="The same as the slug" />
      </Field>
      <Field name="description" label="Description" className="col-span-full">
        <Input defaultValue={toolset?.description} />
      </Field>
      <GroupPicker
        name="groups"
        label="Only some groups may use this toolset"
        groups={groups}
        chosen={toolset?.groups}
      />
      <ToolPicker chosen={chosen} onChange={setChosen} />
      <FormActions>
        <CancelButton />
        <Submit>Save</Submit>
      </FormActions>
    </Form>
  );
}

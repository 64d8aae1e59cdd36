"use client";

import type { ReactNode } from "react";
import { updateToolsAction } from "@/app/(console)/governance/actions.ts";
import { Button } from "@/components/ui/button.tsx";
import { CancelButton, Dialog } from "@/components/ui/dialog.tsx";
import { Field, Form, FormActions, Submit } from "@/components/ui/form.tsx";
import { countOf } from "@/components/ui/format.ts";
import { Choice, Options, Select } from "@/components/ui/inputs.tsx";
import { toast } from "@/components/ui/toast.tsx";
import { COSTS, SENSITIVITIES } from "@/lib/models/catalog-format.ts";
import { ApprovalOptions } from "./governance-fields.tsx";

/** `chosen` maps each tool's id to its revision when it was ticked. */
export function BulkEdit({ chosen, onDone }: { chosen: Map<string, string>; onDone(): void }): ReactNode {
  const tools = countOf(chosen.size, "tool");
  const fields: [name: string, label: string, options: ReactNode][] = [
    ["requires_hitl", "Approval", <ApprovalOptions key="approval" />],
    ["data_sensitivity", "Sensitivity", <Options key="sensitivity" values={SENSITIVITIES} />],
    ["cost", "Cost", <Options key="cost" values={COSTS} />],
    ["switch", "Switch", <Options key="switch" values={["on", "off"]} />],
  ];
  return (
    <Dialog
      title={`Edit ${tools}`}
      description="A tool whose governance you change keeps its other values, and stops inheriting them."
      trigger={
        <Button size="small" variant="primary">
          Edit {tools}
        </Button>
      }
    >
      <Form
        className="sm:grid-cols-2"
        action={(form) =>
          updateToolsAction(
            [...chosen].map(([tool_id, revision]) => ({ tool_id, revision })),
            form,
          )
        }
        onDone={() => {
          toast(`Saved ${tools}.`);
          onDone();
        }}
      >
        {fields.map(([name, label, options]) => (
          <Field key={name} name={name} label={label}>
            <Select>
              <option value="">Leave as it is</option>
              {options}
            </Select>
          </Field>
        ))}
        <Choice
          className="col-span-full"
          name="inherit"
          label="Drop their own governance, and inherit it again"
        />
        <FormActions>
          <CancelButton />
          <Submit>Save</Submit>
        </FormActions>
      </Form>
    </Dialog>
  );
}

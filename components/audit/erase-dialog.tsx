"use client";

import { type ReactNode, useState } from "react";
import type { ActionResult } from "@/components/ui/action-result.ts";
import { Button } from "@/components/ui/button.tsx";
import { CancelButton, Dialog } from "@/components/ui/dialog.tsx";
import { Field, Form, FormActions, Submit } from "@/components/ui/form.tsx";
import { countOf } from "@/components/ui/format.ts";
import { Input } from "@/components/ui/inputs.tsx";
import { toast } from "@/components/ui/toast.tsx";

export function EraseDialog({ erase }: { erase(form: FormData): Promise<ActionResult<number>> }): ReactNode {
  const [open, setOpen] = useState(false);
  function finish(erased: number): void {
    toast(`Erased ${countOf(erased, "payload")}`);
    setOpen(false);
  }
  return (
    <Dialog
      open={open}
      onOpenChange={setOpen}
      title="Erase one person's payloads"
      description="The arguments, tasks and results of their calls are erased for good. Who did what and when stays, and the chain still verifies."
      trigger={<Button variant="ghost">Erase payloads</Button>}
    >
      <Form action={erase} onDone={finish}>
        <Field name="email" label="Their e-mail address">
          <Input required autoComplete="off" />
        </Field>
        <FormActions>
          <CancelButton />
          <Submit variant="danger">Erase for good</Submit>
        </FormActions>
      </Form>
    </Dialog>
  );
}

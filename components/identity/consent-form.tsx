"use client";

import { type ReactNode, useState } from "react";
import type { ActionResult } from "@/components/ui/action-result.ts";
import { Form, FormActions, Submit } from "@/components/ui/form.tsx";

export function ConsentForm({
  uid,
  action,
}: {
  uid: string;
  action(form: FormData): Promise<ActionResult<string>>;
}): ReactNode {
  const [answered, setAnswered] = useState(false);
  // When the agent is an app with its own URL scheme, the browser stays on this page.
  if (answered)
    return <p role="status">Your answer is on its way to the agent. You can then close this tab.</p>;

  function carryOn(url: string): void {
    setAnswered(true);
    location.assign(url);
  }

  return (
    <Form action={action} onDone={carryOn}>
      <input type="hidden" name="uid" value={uid} />
      <FormActions>
        <Submit name="decision" value="decline" variant="secondary">
          Decline
        </Submit>
        <Submit name="decision" value="allow">
          Allow
        </Submit>
      </FormActions>
    </Form>
  );
}

"use client";

import type { ReactNode } from "react";
import type { ActionResult } from "./action-result.ts";
import { Button, type ButtonProps } from "./button.tsx";
import { CancelButton, Dialog } from "./dialog.tsx";
import { Form, FormActions, Submit } from "./form.tsx";
import { toast } from "./toast.tsx";
import { useAction } from "./use-action.ts";

type ActionButtonProps = ButtonProps & {
  action(): Promise<ActionResult>;
  /** Shown as a toast. */
  success?: string;
};

export function ActionButton({ action, success, ...button }: ActionButtonProps): ReactNode {
  const { busy, run } = useAction();
  const click = (): void =>
    run(
      action,
      () => success && toast(success),
      ({ message }) => toast(message, "danger"),
    );
  return <Button busy={busy} onClick={click} {...button} />;
}

type ConfirmButtonProps = ActionButtonProps & {
  question: string;
  /** What the action will affect. */
  consequence: ReactNode;
  confirmLabel: string;
};

/** For a destructive action. */
export function ConfirmButton({
  action,
  success,
  question,
  consequence,
  confirmLabel,
  ...button
}: ConfirmButtonProps): ReactNode {
  return (
    <Dialog title={question} description={consequence} trigger={<Button variant="danger" {...button} />}>
      <Form action={() => action()} success={success}>
        <FormActions>
          <CancelButton />
          <Submit variant="danger">{confirmLabel}</Submit>
        </FormActions>
      </Form>
    </Dialog>
  );
}

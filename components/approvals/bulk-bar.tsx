"use client";

import { type ReactNode, useState } from "react";
import { decideSeveralAction } from "@/app/(console)/approvals/actions.ts";
import { Button } from "@/components/ui/button.tsx";
import { Code } from "@/components/ui/code.tsx";
import { CancelButton, Dialog } from "@/components/ui/dialog.tsx";
import { Form, FormActions, Submit } from "@/components/ui/form.tsx";
import { countOf } from "@/components/ui/format.ts";
import { Choice } from "@/components/ui/inputs.tsx";
import { toast } from "@/components/ui/toast.tsx";
import { VisibleText } from "@/components/ui/visible-text.tsx";
import type { Tally } from "@/lib/gateway/held/decide-several.ts";
import { ReasonField } from "./decision-forms.tsx";
import { useInbox, useShortcuts } from "./inbox-state.tsx";
import type { RequestRow } from "./request-rows.ts";

interface Batch {
  verb: "Approve" | "Reject";
  /** Fixed when the dialog opens, so that nothing joins it afterwards. */
  rows: RequestRow[];
}

export function BulkBar({ decidable, chosen }: { decidable: RequestRow[]; chosen: RequestRow[] }): ReactNode {
  const { setTicked } = useInbox();
  const [batch, setBatch] = useState<Batch>();
  const any = chosen.length > 0;
  const all = chosen.length === decidable.length;
  const begin = (verb: Batch["verb"]): void => setBatch({ verb, rows: chosen });
  useShortcuts({ A: any && (() => begin("Approve")), R: any && (() => begin("Reject")) });

  function finish({ decided, refusals }: Tally): void {
    if (decided > 0)
      toast(`${batch?.verb === "Reject" ? "Rejected" : "Approved"} ${countOf(decided, "request")}.`);
    if (refusals.length > 0) {
      toast(
        `${countOf(refusals.length, "request")} left alone. ${[...new Set(refusals)].join(" ")}`,
        "danger",
      );
    }
    setBatch(undefined);
    setTicked(new Map());
  }

  return (
    <div className="flex h-11 items-center gap-1.5 border-b px-3">
      <Choice
        label={
          <span className="ml-1 text-muted text-xs">{any ? `${chosen.length} selected` : "Select all"}</span>
        }
        className="mr-auto"
        checked={all}
        onChange={() => setTicked(new Map(all ? [] : decidable.map(({ id, revision }) => [id, revision])))}
      />
      {any && (
        <>
          <Button size="small" variant="danger" aria-keyshortcuts="Shift+R" onClick={() => begin("Reject")}>
            Reject {chosen.length}
          </Button>
          <Button size="small" variant="primary" aria-keyshortcuts="Shift+A" onClick={() => begin("Approve")}>
            Approve {chosen.length}
          </Button>
        </>
      )}
      {batch && <BatchDialog batch={batch} onDone={finish} onClose={() => setBatch(undefined)} />}
    </div>
  );
}

interface BatchDialogProps {
  batch: Batch;
  onDone(tally: Tally): void;
  onClose(): void;
}

function BatchDialog({ batch: { verb, rows }, onDone, onClose }: BatchDialogProps): ReactNode {
  const title = `${verb} ${countOf(rows.length, "request")}`;
  const seen = rows.map(({ id, revision }) => ({ id, revision }));
  const description =
    verb === "Approve"
      ? "Each runs once it has enough approvals. Long arguments are cut here; open a request to read them whole."
      : "None of them will run.";
  return (
    <Dialog open onOpenChange={onClose} shape="wide" title={`${title}?`} description={description}>
      <Form action={(form) => decideSeveralAction(seen, form)} onDone={onDone}>
        {verb === "Reject" && <ReasonField />}
        <ul aria-label="Selected requests" className="divide-y rounded-md border">
          {rows.map((row) => (
            <li key={row.id} className="wrap-anywhere px-3 py-2">
              <Code className="font-medium">{row.toolId}</Code> for {row.requester}
              <p className="font-mono text-muted text-xs">
                <VisibleText text={row.preview} />
              </p>
            </li>
          ))}
        </ul>
        <FormActions>
          <CancelButton />
          <Submit variant={verb === "Reject" ? "danger" : "primary"}>{title}</Submit>
        </FormActions>
      </Form>
    </Dialog>
  );
}

"use client";

import type { ReactNode } from "react";
import { deleteChannelAction, testChannelAction } from "@/app/(console)/notifications/actions.ts";
import { ConfirmButton } from "@/components/ui/action-button.tsx";
import { Badge } from "@/components/ui/badge.tsx";
import { Button } from "@/components/ui/button.tsx";
import { Code } from "@/components/ui/code.tsx";
import { Time } from "@/components/ui/time.tsx";
import { toast } from "@/components/ui/toast.tsx";
import { useAction } from "@/components/ui/use-action.ts";
import type { ChannelView } from "@/lib/approvals/notifications/channels.ts";
import { ChannelDialog } from "./channel-dialog.tsx";
import { KINDS } from "./kinds.ts";

export function ChannelItem({ channel }: { channel: ChannelView }): ReactNode {
  const { id, name, kind, place, events, enabled, lastAttemptAt, lastError } = channel;
  const { icon: Icon } = KINDS[kind];
  const { busy, run } = useAction();
  const test = (): void =>
    run(
      () => testChannelAction(id),
      (error) => (error ? toast(`The test failed. ${error}`, "danger") : toast("The test was delivered.")),
      ({ message }) => toast(message, "danger"),
    );

  return (
    <li className="flex flex-wrap items-center gap-3 px-4 py-3">
      <div className="wrap-anywhere min-w-0 flex-1 basis-64">
        <p className="flex flex-wrap items-center gap-2 font-medium">
          <Icon className="size-4 text-muted" aria-hidden />
          {name}
          {!enabled && <Badge>Switched off</Badge>}
          {lastAttemptAt && (
            <Badge tone={lastError ? "danger" : "success"}>{lastError ? "Failing" : "Working"}</Badge>
          )}
        </p>
        <p className="mt-0.5 text-muted text-xs">
          <Code>{place}</Code> ·{" "}
          {events.map((event) => (event === "requested" ? "new requests" : "decisions")).join(" and ")} ·{" "}
          {lastAttemptAt ? (
            <>
              last tried <Time value={lastAttemptAt} relative />
            </>
          ) : (
            "nothing sent yet"
          )}
        </p>
        {lastError && <p className="mt-0.5 text-danger text-xs">{lastError}</p>}
      </div>
      <div className="flex gap-2">
        <Button size="small" busy={busy} onClick={test}>
          Send a test
        </Button>
        <ChannelDialog kind={kind} channel={channel} />
        <ConfirmButton
          size="small"
          action={() => deleteChannelAction(id)}
          question={`Delete “${name}”?`}
          consequence="Nothing more is sent there, including messages that wait for a retry."
          confirmLabel="Delete"
          success="Deleted."
        >
          Delete
        </ConfirmButton>
      </div>
    </li>
  );
}

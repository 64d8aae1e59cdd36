"use client";

import type { ReactNode } from "react";
import { revokeConnectionAction } from "@/app/(console)/connections/actions.ts";
import { ConfirmButton } from "@/components/ui/action-button.tsx";
import type { ActionResult } from "@/components/ui/action-result.ts";
import { Badge, type Tone } from "@/components/ui/badge.tsx";
import { ButtonLink } from "@/components/ui/button.tsx";
import { Time } from "@/components/ui/time.tsx";
import { toast } from "@/components/ui/toast.tsx";
import { VisibleText } from "@/components/ui/visible-text.tsx";
import type { ConnectionState, ConnectionSummary } from "@/lib/connections/list-connections.ts";
import { Scopes } from "./scopes.tsx";

const STATES: Record<ConnectionState, { label: string; tone: Tone }> = {
  linked: { label: "Linked", tone: "success" },
  not_linked: { label: "Not linked", tone: "neutral" },
  expired: { label: "Expired", tone: "warning" },
  unused: { label: "No longer used", tone: "neutral" },
};

interface ConnectionListProps {
  connections: ConnectionSummary[];
  /** Set for a service account's. */
  holderId?: string | undefined;
}

export function ConnectionList({ connections, holderId }: ConnectionListProps): ReactNode {
  return (
    <ul className="divide-y">
      {connections.map((connection) => (
        <ConnectionRow
          key={connection.linkPath ?? connection.connectionId}
          connection={connection}
          holderId={holderId}
        />
      ))}
    </ul>
  );
}

function ConnectionRow({
  connection,
  holderId,
}: {
  connection: ConnectionSummary;
  holderId: string | undefined;
}): ReactNode {
  const { state, authServer, scopes, linkPath, linkedAt, connectionId } = connection;
  const names = connection.plugins.map(({ name }) => name).join(", ");

  async function revokeAndTell(id: string): Promise<ActionResult> {
    const result = await revokeConnectionAction(id, holderId);
    if (result.ok && result.value.revokedAtProvider) toast("Deleted here and revoked at the provider.");
    else if (result.ok)
      toast("Deleted here. The token may still be valid where it was issued: revoke it there too.", "accent");
    return result;
  }

  return (
    <li className="flex flex-wrap items-center gap-3 px-4 py-3">
      <div className="wrap-anywhere min-w-0 flex-1 basis-64">
        <p className="flex flex-wrap items-center gap-2 font-medium">
          <span>
            <VisibleText text={names} />
          </span>
          <Badge tone={STATES[state].tone}>{STATES[state].label}</Badge>
        </p>
        <p className="mt-1 flex flex-wrap items-center gap-x-3 gap-y-1 text-muted text-xs">
          <span>{authServer ?? "Personal token"}</span>
          {scopes.length > 0 && <Scopes scopes={scopes} />}
          {linkedAt && (
            <span>
              Linked <Time value={linkedAt} relative />
            </span>
          )}
        </p>
      </div>
      {linkPath && (
        <ButtonLink size="small" variant={state === "linked" ? "secondary" : "primary"} href={linkPath}>
          {state === "not_linked" ? "Link" : "Link again"}
        </ButtonLink>
      )}
      {connectionId && (
        <ConfirmButton
          size="small"
          action={() => revokeAndTell(connectionId)}
          question={`Revoke the connection to ${names}?`}
          consequence="Agents can no longer use this account, and held calls that need it will not run, until you link it again."
          confirmLabel="Revoke connection"
        >
          Revoke
        </ConfirmButton>
      )}
    </li>
  );
}

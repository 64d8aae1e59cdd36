import Link from "next/link";
import type { ReactNode } from "react";
import type { RecentCall } from "@/lib/governance/past-calls.ts";
import { StatusBadge } from "./badge.tsx";
import { Code } from "./code.tsx";
import { hrefWith } from "./format.ts";
import { Time } from "./time.tsx";

export function CallList({ calls }: { calls: RecentCall[] }): ReactNode {
  return (
    <ul className="grid grid-cols-1 gap-2">
      {calls.map(({ callId, approvalId, toolId, at, outcome }) => (
        <li key={callId} className="flex items-center gap-2">
          {approvalId ? (
            <Link
              href={hrefWith(`/approvals/${approvalId}`, {
                view: outcome === "pending" ? undefined : "history",
              })}
              prefetch={false}
              className="link mr-auto truncate"
            >
              <Code>{toolId}</Code>
            </Link>
          ) : (
            <Code className="mr-auto truncate">{toolId}</Code>
          )}
          <StatusBadge value={outcome} />
          <span className="w-18 shrink-0 text-right text-muted text-xs">
            <Time value={at} relative />
          </span>
        </li>
      ))}
    </ul>
  );
}

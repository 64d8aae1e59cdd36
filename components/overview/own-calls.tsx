import { Cable } from "lucide-react";
import type { ReactNode } from "react";
import { StatusBadge } from "@/components/ui/badge.tsx";
import { ButtonLink } from "@/components/ui/button.tsx";
import { Code } from "@/components/ui/code.tsx";
import { Card, EmptyState } from "@/components/ui/layout.tsx";
import { Time } from "@/components/ui/time.tsx";
import type { RecentCall } from "@/lib/governance/past-calls.ts";

export function OwnCalls({ calls }: { calls: RecentCall[] }): ReactNode {
  return (
    <Card flush title="Your recent calls">
      {calls.length === 0 ? (
        <EmptyState
          icon={Cable}
          title="No agent has called a tool as you yet"
          description="Connect one, or try a tool yourself."
          actions={
            <>
              <ButtonLink variant="primary" href="/connect">
                Connect an agent
              </ButtonLink>
              <ButtonLink href="/playground">Open the playground</ButtonLink>
            </>
          }
        />
      ) : (
        <ul className="divide-y">
          {calls.map(({ callId, toolId, outcome, at }) => (
            <li key={callId} className="flex items-center gap-3 px-4 py-2">
              <span className="min-w-0 flex-1 truncate">
                <Code>{toolId}</Code>
              </span>
              <StatusBadge value={outcome} />
              <span className="w-20 text-right text-muted text-xs">
                <Time value={at} relative />
              </span>
            </li>
          ))}
        </ul>
      )}
    </Card>
  );
}

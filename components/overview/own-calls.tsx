import { Cable } from "lucide-react";
import type { ReactNode } from "react";
import { ButtonLink } from "@/components/ui/button.tsx";
import { CallList } from "@/components/ui/call-list.tsx";
import { Card, EmptyState } from "@/components/ui/layout.tsx";
import type { RecentCall } from "@/lib/governance/past-calls.ts";

export function OwnCalls({ calls }: { calls: RecentCall[] }): ReactNode {
  return (
    <Card flush={calls.length === 0} title="Your recent calls">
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
        <CallList calls={calls} />
      )}
    </Card>
  );
}

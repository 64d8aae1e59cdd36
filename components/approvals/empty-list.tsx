import { History, Inbox, SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { ButtonLink } from "@/components/ui/button.tsx";
import { EmptyState } from "@/components/ui/layout.tsx";

export function EmptyList({ history, filtered }: { history: boolean; filtered: boolean }): ReactNode {
  if (filtered)
    return <EmptyState icon={SearchX} title="No request matches" description="Try fewer filters." />;
  if (history) {
    return (
      <EmptyState
        icon={History}
        title="Nothing has been decided yet"
        description="Requests come here once they are approved, rejected, withdrawn or expired."
      />
    );
  }
  return (
    <EmptyState
      icon={Inbox}
      title="Nothing is waiting"
      description="When an agent calls a tool that needs approval, its request appears here at once."
      actions={<ButtonLink href="/playground">Try a call</ButtonLink>}
    />
  );
}

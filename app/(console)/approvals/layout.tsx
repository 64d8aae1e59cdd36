import type { ReactNode } from "react";
import { InboxProvider } from "@/components/approvals/inbox-state.tsx";
import { LiveRefresh } from "@/components/ui/live.tsx";

export default function ApprovalsLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <InboxProvider>
      <LiveRefresh topic="approvals" />
      {children}
    </InboxProvider>
  );
}

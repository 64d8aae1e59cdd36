import type { ReactNode } from "react";
import { requireUser } from "@/app/_server/session.ts";
import { signOutAction } from "@/app/(auth)/actions.ts";
import { PendingCount, PendingCountProvider } from "@/components/approvals/pending-count.tsx";
import { SessionGuard } from "@/components/identity/session-guard.tsx";
import { AppShell } from "@/components/shell/app-shell.tsx";
import { LiveConnection } from "@/components/ui/live.tsx";
import { findToolsAction } from "./actions.ts";

export default async function ConsoleLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const { user } = await requireUser();
  return (
    <PendingCountProvider>
      <LiveConnection />
      <AppShell
        user={{ email: user.email, role: user.role }}
        signOut={signOutAction}
        findTools={findToolsAction}
        marks={{ "/approvals": <PendingCount /> }}
      >
        <SessionGuard />
        {children}
      </AppShell>
    </PendingCountProvider>
  );
}

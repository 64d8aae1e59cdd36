import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge.tsx";
import type { UserSummary } from "@/lib/identity/users/list.ts";

/** Nothing for a user who is simply active. */
export function UserBadge({ user }: { user: UserSummary }): ReactNode {
  if (user.disabledAt) return <Badge tone="danger">Disabled</Badge>;
  if (user.kind === "external") return <Badge>{user.signedInAt ? "Single sign-on" : "External"}</Badge>;
  return user.kind === "person" && !user.hasPassword && <Badge tone="warning">No password yet</Badge>;
}

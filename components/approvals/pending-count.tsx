import type { ReactNode } from "react";

export function PendingCountProvider({ children }: { children: ReactNode }): ReactNode {
  return children;
}

export function PendingCount(): ReactNode {
  return null;
}

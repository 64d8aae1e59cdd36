import type { ReactNode } from "react";

export function SessionGuard(): ReactNode {
  return null;
}

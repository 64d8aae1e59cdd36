import type { ReactNode } from "react";
import { Time } from "@/components/ui/time.tsx";

export function MomentOrNever({ value }: { value: Date | null }): ReactNode {
  return value ? <Time value={value} relative /> : <span className="text-muted">Never</span>;
}

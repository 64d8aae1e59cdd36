import type { ReactNode } from "react";
import { cn } from "@/components/ui/cn.ts";
import { formatNumber } from "@/components/ui/format.ts";
import type { BudgetUse } from "@/lib/governance/limits/usage.ts";

export function BudgetUseList({ uses }: { uses: BudgetUse[] }): ReactNode {
  if (uses.length === 0) return <p className="text-muted">No call has counted against a budget today.</p>;
  return (
    <ul className="grid grid-cols-1 gap-3">
      {uses.map(({ key, subject, budget, used, amount }) => (
        <li key={key} title={budget}>
          <p className="mb-1 flex justify-between gap-2">
            <span className="truncate">{subject}</span>
            <span className="shrink-0 text-muted tabular-nums">
              {formatNumber(used)} of {formatNumber(amount)}
            </span>
          </p>
          <svg aria-hidden className="h-1.5 w-full rounded-full bg-sunken">
            <rect
              width={`${(100 * used) / amount}%`}
              height="100%"
              className={cn(used / amount >= 0.9 ? "fill-danger" : "fill-accent")}
            />
          </svg>
        </li>
      ))}
    </ul>
  );
}

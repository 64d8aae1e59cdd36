import Link from "next/link";
import type { ReactNode } from "react";
import { BarList } from "@/components/ui/bar-list.tsx";
import { formatNumber, hrefWith } from "@/components/ui/format.ts";
import { Card } from "@/components/ui/layout.tsx";
import { Time } from "@/components/ui/time.tsx";
import { VisibleText } from "@/components/ui/visible-text.tsx";
import { DAY_MS } from "@/lib/core/time.ts";
import { budgetDay } from "@/lib/governance/limits/limit.ts";
import type { BudgetUse } from "@/lib/governance/limits/usage.ts";
import { hasRole, type Role } from "@/lib/models/actor.ts";

const NEARLY_SPENT = 0.9;

interface BudgetUseCardProps {
  uses: BudgetUse[];
  role: Role;
  /** Whether an empty card leads to where budgets are set. */
  offerSetting?: boolean;
}

export function BudgetUseCard({ uses, role, offerSetting }: BudgetUseCardProps): ReactNode {
  const bars = uses.map((use) => ({
    key: use.key,
    label: (
      <span title={use.budget}>
        <VisibleText text={use.subject} />
      </span>
    ),
    share: use.used / use.amount,
    figure: `${formatNumber(use.used)} of ${formatNumber(use.amount)}`,
    alarming: use.used >= use.amount * NEARLY_SPENT,
    href: hasRole({ role }, "auditor") ? recordsOf(use) : undefined,
  }));
  const empty = (
    <>
      No budget has been drawn on today.{" "}
      {offerSetting && (
        <Link href="/limits" prefetch={false} className="link">
          Set budgets
        </Link>
      )}
    </>
  );
  return (
    <Card
      title="Budget use"
      description={
        <>
          Points spent since <Time value={budgetDay().resetsAt} clock />, fullest first
        </>
      }
    >
      <BarList bars={bars} empty={empty} />
    </Card>
  );
}

function recordsOf({ subject, resetsAt }: BudgetUse): string {
  const from = new Date(resetsAt.getTime() - DAY_MS).toISOString();
  const [name] = subject.split(" (");
  return hrefWith("/audit", { from, type: "call.started", [subject.includes("@") ? "actor" : "tool"]: name });
}

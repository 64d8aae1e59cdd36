import { type Caller, hasRole } from "../../models/actor.ts";
import type { GovernanceLayer } from "../layer.ts";
import { describeLimit } from "./limit.ts";

export interface BudgetUse {
  key: string;
  /** Such as "500 points per day for each user". */
  budget: string;
  /** The user, key or tool. */
  subject: string;
  used: number;
  amount: number;
  resetsAt: Date;
}

/** Today's fullest budgets: everyone's for admins and auditors, and their own for others. */
export async function budgetUse(
  { db, policy }: GovernanceLayer,
  person: Caller,
  count = 10,
): Promise<BudgetUse[]> {
  const own = hasRole(person, "auditor") ? {} : { key: { contains: ` ${person.userId}` } };
  const budgets = policy.current.limits.filter(({ kind }) => kind === "budget");
  const uses = await Promise.all(
    budgets.map(async (limit) => {
      const counters = await db.limitCounter.findMany({
        where: { limitId: limit.id, resetsAt: { gt: new Date() }, used: { gt: 0 }, ...own },
        omit: { limitId: true },
        orderBy: { used: "desc" },
        take: count,
      });
      return counters.map((counter) => ({ ...counter, budget: describeLimit(limit), amount: limit.amount }));
    }),
  );
  return uses
    .flat()
    .sort((a, b) => b.used / b.amount - a.used / a.amount)
    .slice(0, count);
}

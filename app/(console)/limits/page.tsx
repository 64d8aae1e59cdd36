import type { ReactNode } from "react";
import { requireUser } from "@/app/_server/session.ts";
import { BudgetUseCard } from "@/components/limits/budget-use-card.tsx";
import { LimitsCard } from "@/components/limits/limits-card.tsx";
import { Field, Form, FormActions, Submit } from "@/components/ui/form.tsx";
import { labelOf } from "@/components/ui/format.ts";
import { Input } from "@/components/ui/inputs.tsx";
import { Card, PageHeader } from "@/components/ui/layout.tsx";
import { budgetUse } from "@/lib/governance/limits/usage.ts";
import { listGroupNames } from "@/lib/identity/groups/list.ts";
import { COSTS } from "@/lib/models/catalog-format.ts";
import { setCostPointsAction } from "./actions.ts";

export const metadata = { title: "Limits" };

export default async function LimitsPage(): Promise<ReactNode> {
  const { services, user } = await requireUser("admin");
  const { limits, costPoints } = services.policy.current;
  const [groups, uses] = await Promise.all([listGroupNames(services), budgetUse(services, user)]);
  const audiences = {
    groups,
    users: services.directory.users().map(({ userId, email }) => ({ userId, email })),
  };
  const shared = { limits, audiences, catalog: services.catalog.snapshot() };
  return (
    <>
      <PageHeader
        title="Limits"
        description="A call must fit every limit that applies to it. One that does not is refused, and the agent is told when to try again."
      />
      <div className="grid grid-cols-1 items-start gap-4 lg:grid-cols-2">
        <LimitsCard kind="rate" {...shared} />
        <LimitsCard kind="budget" {...shared} />
        <Card title="Points for each cost class" description="What one call takes from a budget.">
          <Form action={setCostPointsAction} success="Saved." className="grid-cols-3">
            {COSTS.map((cost) => (
              <Field key={cost} name={cost} label={labelOf(cost)}>
                <Input type="number" required min={0} defaultValue={costPoints[cost]} />
              </Field>
            ))}
            <FormActions>
              <Submit variant="secondary">Save points</Submit>
            </FormActions>
          </Form>
        </Card>
        <BudgetUseCard uses={uses} role={user.role} />
      </div>
    </>
  );
}

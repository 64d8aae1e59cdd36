import { Plus } from "lucide-react";
import type { ReactNode } from "react";
import { deleteLimitAction } from "@/app/(console)/limits/actions.ts";
import { CoverageText } from "@/components/rules/coverage-text.tsx";
import { ConfirmButton } from "@/components/ui/action-button.tsx";
import { Button } from "@/components/ui/button.tsx";
import { Dialog } from "@/components/ui/dialog.tsx";
import { Card } from "@/components/ui/layout.tsx";
import { Time } from "@/components/ui/time.tsx";
import type { CatalogSnapshot } from "@/lib/catalog/layer.ts";
import type { Limit } from "@/lib/db/generated/client.ts";
import { budgetDay, describeLimit } from "@/lib/governance/limits/limit.ts";
import { type Audiences, LimitForm } from "./limit-form.tsx";

const WORDS = {
  rate: {
    title: "Rate limits",
    noun: "rate limit",
    description: "How many calls fit in a second, minute, hour or day.",
    empty: "Calls are not limited. Add a rate limit to stop an agent that is stuck in a loop.",
  },
  budget: {
    title: "Daily budgets",
    noun: "budget",
    description: "Points by cost class. They start again each day at",
    empty: "Spending is not limited. Add a budget to cap the use of costly tools.",
  },
};

interface LimitsCardProps {
  kind: keyof typeof WORDS;
  limits: Limit[];
  audiences: Audiences;
  catalog: CatalogSnapshot;
}

export function LimitsCard({ kind, limits, audiences, catalog }: LimitsCardProps): ReactNode {
  const { title, noun, description, empty } = WORDS[kind];
  const own = limits.filter((limit) => limit.kind === kind);
  const add = (
    <Dialog
      title={`Add a ${noun}`}
      trigger={
        <Button size="small">
          <Plus aria-hidden /> Add {noun}
        </Button>
      }
    >
      <LimitForm kind={kind} audiences={audiences} />
    </Dialog>
  );
  return (
    <Card
      flush
      title={title}
      description={
        <>
          {description}
          {kind === "budget" && (
            <>
              {" "}
              <Time value={budgetDay().resetsAt} clock />.
            </>
          )}
        </>
      }
      actions={add}
    >
      {own.length === 0 && <p className="p-4 text-muted">{empty}</p>}
      <ul className="divide-y">
        {own.map((limit) => (
          <li key={limit.id} className="flex flex-wrap items-center gap-2 px-4 py-3">
            <div className="wrap-anywhere min-w-0 flex-1 basis-56">
              <p className="font-medium">{describeLimit(limit)}</p>
              <p className="text-muted text-xs">
                For {audienceOf(limit, audiences)}, on <CoverageText coverage={limit} catalog={catalog} />
              </p>
            </div>
            <div className="flex gap-2">
              <Dialog title={`Edit the ${noun}`} trigger={<Button size="small">Edit</Button>}>
                <LimitForm kind={kind} limit={limit} audiences={audiences} />
              </Dialog>
              <ConfirmButton
                size="small"
                action={deleteLimitAction.bind(null, limit.id)}
                question={`Delete this ${noun}?`}
                consequence={`Calls will no longer be held to ${describeLimit(limit)}.`}
                confirmLabel="Delete"
                success="Deleted."
              >
                Delete
              </ConfirmButton>
            </div>
          </li>
        ))}
      </ul>
    </Card>
  );
}

function audienceOf({ userId, group }: Limit, { users }: Audiences): string {
  if (userId) return users.find((user) => user.userId === userId)?.email ?? "a disabled user";
  return group ? `the group ${group}` : "everyone";
}

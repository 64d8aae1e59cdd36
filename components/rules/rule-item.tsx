import Link from "next/link";
import type { ReactNode } from "react";
import { deleteRuleAction, switchRuleAction } from "@/app/(console)/rules/actions.ts";
import { ActionButton, ConfirmButton } from "@/components/ui/action-button.tsx";
import { Badge } from "@/components/ui/badge.tsx";
import { Code } from "@/components/ui/code.tsx";
import type { CatalogSnapshot } from "@/lib/catalog/layer.ts";
import type { Rule } from "@/lib/db/generated/client.ts";
import type { Effect } from "@/lib/governance/rules/rule.ts";
import { CoverageText } from "./coverage-text.tsx";
import { EFFECT_LOOKS } from "./effects.ts";

export function RuleItem({ rule, catalog }: { rule: Rule; catalog: CatalogSnapshot }): ReactNode {
  const { id, name, enabled, condition, quorum, reviewerGroups } = rule;
  const { label, tone, done } = EFFECT_LOOKS[rule.effect as Effect] ?? EFFECT_LOOKS.deny;
  return (
    <li className="flex flex-wrap items-center gap-3 px-4 py-3">
      <div className="wrap-anywhere grid min-w-0 flex-1 basis-72 gap-1">
        <p className="flex flex-wrap items-center gap-2">
          <Link href={`/rules/${id}`} prefetch={false} className="link font-medium">
            {name}
          </Link>
          <Badge tone={enabled ? tone : "neutral"}>{label}</Badge>
          {!enabled && <Badge>Switched off</Badge>}
        </p>
        <p>{condition ? <Code>{condition}</Code> : "Every call"}</p>
        <p className="text-muted text-xs">
          For <CoverageText coverage={rule} catalog={catalog} />
          {quorum > 1 && ` · ${quorum} approvals`}
          {reviewerGroups.length > 0 && ` · decided by ${reviewerGroups.join(" or ")}`}
        </p>
      </div>
      <div className="flex gap-2">
        <ActionButton size="small" action={switchRuleAction.bind(null, id, !enabled)}>
          Switch {enabled ? "off" : "on"}
        </ActionButton>
        <ConfirmButton
          size="small"
          action={deleteRuleAction.bind(null, id)}
          question={`Delete “${name}”?`}
          consequence={`Calls will no longer be ${done} by this rule. Requests in the inbox stay as they are.`}
          confirmLabel="Delete"
          success="Deleted."
        >
          Delete
        </ConfirmButton>
      </div>
    </li>
  );
}

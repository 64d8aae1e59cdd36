import { ChevronLeft } from "lucide-react";
import type { ReactNode } from "react";
import { withdrawAction } from "@/app/(console)/approvals/actions.ts";
import { ConfirmButton } from "@/components/ui/action-button.tsx";
import { CostBadge, SensitivityBadge, StatusBadge } from "@/components/ui/badge.tsx";
import { ButtonLink } from "@/components/ui/button.tsx";
import { Code } from "@/components/ui/code.tsx";
import { DiffView } from "@/components/ui/diff-view.tsx";
import { countOf, labelOf } from "@/components/ui/format.ts";
import { Facts } from "@/components/ui/layout.tsx";
import { Time } from "@/components/ui/time.tsx";
import { VisibleText } from "@/components/ui/visible-text.tsx";
import { type Approval, describeCause } from "@/lib/approvals/approval.ts";
import type { ApprovalDetails } from "@/lib/gateway/held/details.ts";
import type { Caller } from "@/lib/models/actor.ts";
import { AgentPresence } from "./agent-presence.tsx";
import { DecisionBar } from "./decision-bar.tsx";
import { editableJson, Payload } from "./payload.tsx";
import { RecentCalls, Result, Timeline } from "./request-story.tsx";
import { RequestWarnings } from "./request-warnings.tsx";

interface RequestDetailProps {
  details: ApprovalDetails;
  user: Caller;
  listHref: string;
  nextHref: string;
}

/** Reads as a sentence: who wants to run what and why it was held, then the arguments, then the reviews. */
export function RequestDetail({ details, user, listHref, nextHref }: RequestDetailProps): ReactNode {
  const { approval, content } = details;
  const { id, revision, requesterEmail, toolId } = approval;
  const pending = approval.status === "pending";
  return (
    <article aria-label="Request" className="min-w-0 rounded-lg border bg-surface">
      <header className="flex flex-wrap items-start gap-2 border-b p-4">
        <div className="-mt-1 -ml-2 w-full lg:hidden">
          <ButtonLink href={listHref} variant="ghost" size="small">
            <ChevronLeft aria-hidden /> All requests
          </ButtonLink>
        </div>
        <div className="min-w-0 flex-1 basis-64">
          <h2 className="wrap-anywhere text-base">
            <b className="font-semibold">{requesterEmail}</b> {pending ? "wants" : "asked"} to run{" "}
            <Code className="font-semibold">{toolId}</Code>
          </h2>
          <p className="mt-2 flex flex-wrap gap-1">
            <StatusBadge value={approval.status} />
            <SensitivityBadge value={approval.sensitivity} />
            <CostBadge value={approval.governance.cost} />
          </p>
        </div>
        {details.mayWithdraw && (
          <ConfirmButton
            variant="ghost"
            size="small"
            action={withdrawAction.bind(null, id)}
            question="Withdraw this request?"
            consequence="The call will not run, and the agent is told that it was withdrawn."
            confirmLabel="Withdraw"
            success="Withdrawn."
          >
            Withdraw
          </ConfirmButton>
        )}
      </header>

      <div className="grid grid-cols-1 gap-5 p-4">
        {pending && <RequestWarnings details={details} user={user} />}
        <Facts facts={factsOf(details)} />
        <Section title="Arguments">
          {content ? (
            <Payload label="Arguments" value={content.arguments} />
          ) : (
            <p className="text-muted">They are no longer kept.</p>
          )}
        </Section>
        {content?.original && (
          <Section title="Changed from what the agent sent">
            <DiffView label="Edits" before={content.original} after={content.arguments} />
          </Section>
        )}
        {approval.startedAt && approval.endedAt && (
          <Section title="Result">
            <Result details={details} user={user} />
          </Section>
        )}
        <Section title="Timeline">
          <Timeline approval={approval} />
        </Section>
        {details.recentCalls.length > 0 && (
          <Section title="The requester's recent calls">
            <RecentCalls calls={details.recentCalls} />
          </Section>
        )}
      </div>

      {pending && !details.notDecider && (
        <DecisionBar
          {...{ id, revision, nextHref }}
          requester={requesterEmail}
          editable={approval.allowEdit && content ? editableJson(content.arguments) : undefined}
          mayGrant={details.mayGrant}
          approved={approval.approverIds.includes(user.userId)}
        />
      )}
      {pending && details.notDecider && (
        <p className="wrap-anywhere border-t p-4 text-muted">
          This is for someone else to decide. {details.notDecider}
        </p>
      )}
    </article>
  );
}

function factsOf({
  approval,
  content,
  toolDescription,
  usesPersonalCredential,
}: ApprovalDetails): [string, ReactNode][] {
  const { client, via } = approval.caller;
  const pending = approval.status === "pending";
  const causes = approval.causes.map(describeCause).map((cause) => <p key={cause}>{cause}</p>);
  const through = client ? `${client.kind === "key" ? "Key" : "Client"} “${client.name}”` : labelOf(via);
  return [
    ["Held because", causes],
    ["Task", content?.task && <Prose key="task" text={content.task} />],
    ["Tool", toolDescription && <Prose key="tool" text={toolDescription} folded />],
    ["Through", <VisibleText key="through" text={through} />],
    ["Runs with", usesPersonalCredential && "The requester's own linked account"],
    ["Needs", pending && needsOf(approval)],
    ["Expires", pending && <Time key="expiry" value={approval.expiresAt} relative />],
    ["Agent", pending && <AgentPresence key="agent" waitingUntil={approval.waitingUntil} now={new Date()} />],
  ];
}

function needsOf({ quorum, approverIds, reviewerGroups }: Approval): string {
  const groups = reviewerGroups.map((names) => names.join(" or ")).join(", who are also in ");
  const soFar = quorum > 1 ? `; has ${approverIds.length}` : "";
  return `${countOf(quorum, "approval")}${groups && ` from people in ${groups}`}${soFar}`;
}

const FOLD_AT = 140;

function Prose({ text, folded }: { text: string; folded?: boolean }): ReactNode {
  const whole = (
    <p className="whitespace-pre-wrap">
      <VisibleText text={text} />
    </p>
  );
  if (!folded || text.length <= FOLD_AT) return whole;
  return (
    <details className="group">
      <summary className="list-none">
        <span className="group-open:hidden">
          <VisibleText text={text.slice(0, FOLD_AT)} />… <span className="link">more</span>
        </span>
        <span className="link hidden group-open:inline">less</span>
      </summary>
      {whole}
    </details>
  );
}

function Section({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <div>
      <h3 className="mb-1.5 font-semibold">{title}</h3>
      {children}
    </div>
  );
}

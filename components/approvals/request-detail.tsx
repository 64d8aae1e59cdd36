import { ChevronLeft } from "lucide-react";
import type { ReactNode } from "react";
import { withdrawAction } from "@/app/(console)/approvals/actions.ts";
import { ConfirmButton } from "@/components/ui/action-button.tsx";
import { CostBadge, SensitivityBadge, StatusBadge } from "@/components/ui/badge.tsx";
import { ButtonLink } from "@/components/ui/button.tsx";
import { CallList } from "@/components/ui/call-list.tsx";
import { Code } from "@/components/ui/code.tsx";
import { DiffView } from "@/components/ui/diff-view.tsx";
import { Time } from "@/components/ui/time.tsx";
import { VisibleText } from "@/components/ui/visible-text.tsx";
import { describeCause } from "@/lib/approvals/approval.ts";
import type { ApprovalDetails } from "@/lib/gateway/held/details.ts";
import type { Caller } from "@/lib/models/actor.ts";
import { DecisionBar } from "./decision-bar.tsx";
import { editableJson, Payload } from "./payload.tsx";
import { Folded, RequestFacts } from "./request-facts.tsx";
import { Result, Timeline } from "./request-story.tsx";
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
  const { id, revision, requesterEmail } = approval;
  const pending = approval.status === "pending";
  return (
    <article aria-label="Request" className="min-w-0 rounded-lg border bg-surface">
      <Heading details={details} listHref={listHref} />

      <div className="grid grid-cols-1 gap-5 p-4">
        {pending && <RequestWarnings details={details} user={user} />}
        {content?.task && (
          <Section title="The agent's task">
            <div className="wrap-anywhere">
              <Folded text={content.task} />
            </div>
          </Section>
        )}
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
        <RequestFacts details={details} />
        <Section title="Timeline">
          <Timeline approval={approval} />
        </Section>
        {details.recentCalls.length > 0 && (
          <Section title="The requester's recent calls">
            <CallList calls={details.recentCalls} />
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

function Heading({
  details: { approval, mayWithdraw },
  listHref,
}: Pick<RequestDetailProps, "details" | "listHref">): ReactNode {
  const pending = approval.status === "pending";
  return (
    <header className="wrap-anywhere grid grid-cols-1 gap-2 border-b p-4">
      <ButtonLink
        href={listHref}
        variant="ghost"
        size="small"
        className="-mt-1 -ml-3 justify-self-start lg:hidden"
      >
        <ChevronLeft aria-hidden /> All requests
      </ButtonLink>
      <h2 className="text-base">
        <b className="font-semibold">{approval.requesterEmail}</b> {pending ? "wants" : "asked"} to run{" "}
        <Code className="font-semibold">{approval.toolId}</Code>
      </h2>
      <p className="text-muted">
        <VisibleText text={approval.causes.map(describeCause).join(" ")} />
      </p>
      <div className="flex flex-wrap items-center gap-1">
        <StatusBadge value={approval.status} />
        <SensitivityBadge value={approval.sensitivity} />
        <CostBadge value={approval.governance.cost} />
        {pending && (
          <span className="ml-1 text-muted text-xs">
            Expires <Time value={approval.expiresAt} relative />
          </span>
        )}
        {mayWithdraw && (
          <ConfirmButton
            variant="secondary"
            size="small"
            className="ml-auto"
            action={withdrawAction.bind(null, approval.id)}
            question="Withdraw this request?"
            consequence="The call will not run, and the agent is told that it was withdrawn."
            confirmLabel="Withdraw"
            success="Withdrawn."
          >
            Withdraw
          </ConfirmButton>
        )}
      </div>
    </header>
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

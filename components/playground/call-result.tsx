"use client";

import type { CallToolResult } from "@modelcontextprotocol/server";
import { ExternalLink } from "lucide-react";
import { type ReactNode, useEffect, useEffectEvent, useState } from "react";
import { type CallState, checkCallAction, withdrawCallAction } from "@/app/(console)/playground/actions.ts";
import { StatusBadge } from "@/components/ui/badge.tsx";
import { Button, buttonClass } from "@/components/ui/button.tsx";
import { CodeBlock } from "@/components/ui/code.tsx";
import { Card } from "@/components/ui/layout.tsx";
import { useLive } from "@/components/ui/live.tsx";
import { toast } from "@/components/ui/toast.tsx";
import { useAction } from "@/components/ui/use-action.ts";
import { VisibleText } from "@/components/ui/visible-text.tsx";
import type { CallAnswer } from "@/lib/gateway/layer.ts";
import type { Outcome } from "@/lib/models/outcome.ts";
import { DecisionButtons, RequestSummary } from "./own-decision.tsx";

const RECHECK_MS = 5000;
const LONGEST_SHOWN = 100_000;

function openRequestOf(answer: CallAnswer): string | undefined {
  const open = answer.kind === "outcome" && ["pending", "running"].includes(answer.outcome.status);
  return open ? answer.outcome.approval_id : undefined;
}

/** Follows a held call until it ends. */
export function CallResult({ first }: { first: CallState }): ReactNode {
  const [{ answer, request }, setState] = useState(first);
  const withdrawal = useAction();
  const approvalId = openRequestOf(answer);
  const advance = (next: CallState): void =>
    setState((shown) => (openRequestOf(shown.answer) ? next : shown));

  async function check(): Promise<void> {
    if (!approvalId) return;
    const result = await checkCallAction(approvalId).catch(() => undefined);
    if (result?.ok) advance(result.value);
  }
  useLive("approvals", check);
  // A notice is only a hint, and one can come before this listens.
  const checkAgain = useEffectEvent(check);
  useEffect(() => {
    const timer = setInterval(checkAgain, RECHECK_MS);
    return () => clearInterval(timer);
  }, []);

  if (answer.kind === "unknown")
    return <Card title="No result">This tool is no longer open to you. Reload the page.</Card>;
  if (answer.kind === "result") return <ToolResult result={answer.result} />;
  const { outcome } = answer;
  // Someone else's edit is read and decided in the inbox, which shows what it changed.
  const decidable = request && !request.notDecider && request.revision === 1;
  const withdraw = (id: string): void =>
    withdrawal.run(
      () => withdrawCallAction(id),
      advance,
      ({ message }) => toast(message, "danger"),
    );
  return (
    <Card
      title={
        <>
          Result <StatusBadge value={outcome.status} />
        </>
      }
    >
      <p className="wrap-anywhere whitespace-pre-wrap">
        <VisibleText text={explanationOf(outcome)} />
      </p>
      {request && <RequestSummary request={request} />}
      <div className="mt-3 flex flex-wrap gap-2 empty:hidden">
        {decidable && <DecisionButtons request={request} onDecided={check} />}
        {outcome.url && (
          <a
            href={outcome.url}
            target="_blank"
            rel="noopener"
            className={buttonClass({ variant: decidable ? "secondary" : "primary" })}
          >
            {outcome.status === "connect_required" ? "Link your account" : "Open the request"}
            <ExternalLink aria-hidden />
          </a>
        )}
        {approvalId && outcome.status === "pending" && (
          <Button busy={withdrawal.busy} onClick={() => withdraw(approvalId)}>
            Withdraw
          </Button>
        )}
      </div>
    </Card>
  );
}

/** The workbench words these two for a model, which would have to ask again. */
function explanationOf({ status, message }: Outcome): string {
  if (status === "running") return "The call was approved, and is running.";
  return status === "pending"
    ? "The call is held: nothing has run. It waits in the approval inbox, and its result appears here once a reviewer decides."
    : message;
}

function ToolResult({ result }: { result: CallToolResult }): ReactNode {
  const cut = (text: string): string =>
    text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}\n… the rest is not shown` : text;
  const texts = (result.content ?? []).flatMap((block) => (block.type === "text" ? block.text : []));
  return (
    <Card
      title={
        <>
          Result <StatusBadge value={result.isError ? "failed" : "succeeded"} />
        </>
      }
    >
      <div className="grid grid-cols-1 gap-3">
        {texts.length > 0 && <CodeBlock label="Result" text={cut(texts.join("\n\n"))} />}
        <details open={texts.length === 0}>
          <summary className="mb-2 text-muted">As the agent gets it</summary>
          <CodeBlock label="Whole result" text={cut(JSON.stringify(result, null, 2))} />
        </details>
      </div>
    </Card>
  );
}

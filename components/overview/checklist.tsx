import { Check } from "lucide-react";
import type { ReactNode } from "react";
import { playgroundPath } from "@/components/catalog/paths.ts";
import { ButtonLink } from "@/components/ui/button.tsx";
import { cn } from "@/components/ui/cn.ts";
import { Card } from "@/components/ui/layout.tsx";
import type { FirstSteps } from "@/lib/overview/first-steps.ts";

export function Checklist({ steps, selfApproval }: { steps: FirstSteps; selfApproval: boolean }): ReactNode {
  const items = [
    {
      done: steps.hasTools,
      title: "Add tools",
      hint: "Paste the MCP config that you already have, or start with the samples.",
      href: "/catalog/import",
      action: "Import",
    },
    {
      done: steps.hasReviewer,
      title: selfApproval ? "Choose who reviews: you do" : "Invite a reviewer",
      hint: "Nobody approves their own call, so invite a second person.",
      href: "/people?invite=reviewer",
      action: "Invite",
    },
    {
      done: steps.hasAgent,
      title: "Connect an agent",
      hint: "Make a key, and paste a config into Claude Code, Cursor or VS Code.",
      href: "/connect",
      action: "Connect",
    },
    {
      done: steps.hasHeldCall,
      title: "Make a call that needs approval",
      hint: "Ask your agent to write a file, or try it in the playground.",
      href: steps.heldToolId ? playgroundPath(steps.heldToolId) : "/governance",
      action: "Try it",
    },
    {
      done: false,
      title: selfApproval ? "Approve it" : "Have your reviewer approve it",
      hint: selfApproval
        ? "The call waits in the inbox, and runs once you approve it."
        : "The call waits in their inbox, and runs once they approve it.",
      href: "/approvals",
      action: "Open the inbox",
    },
  ];
  const next = items.find(({ done }) => !done);
  return (
    <Card
      flush
      title="Get to your first approved call"
      description={`${items.filter(({ done }) => done).length} of ${items.length} done`}
    >
      <ol className="divide-y">
        {items.map((item, index) => (
          <li key={item.title} className="flex items-center gap-3 px-4 py-2.5">
            <span
              className={cn(
                "grid size-6 shrink-0 place-items-center rounded-full font-medium text-xs",
                item.done ? "bg-success-soft text-success" : "bg-sunken text-muted",
              )}
            >
              {item.done ? <Check className="size-3.5" role="img" aria-label="Done" /> : index + 1}
            </span>
            <div className="min-w-0 flex-1">
              <p className={item.done ? "text-muted" : "font-medium"}>{item.title}</p>
              {!item.done && <p className="text-muted text-xs">{item.hint}</p>}
            </div>
            {!item.done && (
              <ButtonLink size="small" variant={item === next ? "primary" : "secondary"} href={item.href}>
                {item.action}
              </ButtonLink>
            )}
          </li>
        ))}
      </ol>
    </Card>
  );
}

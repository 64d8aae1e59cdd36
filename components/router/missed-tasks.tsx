"use client";

import { SearchCheck, X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { dismissTaskAction } from "@/app/(console)/router/actions.ts";
import { ActionButton } from "@/components/ui/action-button.tsx";
import { Badge } from "@/components/ui/badge.tsx";
import { Button } from "@/components/ui/button.tsx";
import { Dialog } from "@/components/ui/dialog.tsx";
import { Card, EmptyState } from "@/components/ui/layout.tsx";
import { Time } from "@/components/ui/time.tsx";
import { VisibleText } from "@/components/ui/visible-text.tsx";
import type { MissedTask } from "@/lib/router/missed-tasks.ts";
import { ExamplePicker } from "./example-picker.tsx";

const FIRST_SHOWN = 20;

export function MissedTasks({ tasks }: { tasks: MissedTask[] }): ReactNode {
  const [showsAll, setShowsAll] = useState(false);
  const shown = showsAll ? tasks : tasks.slice(0, FIRST_SHOWN);
  return (
    <Card
      flush
      title="Tasks that found no tool"
      description="From agents, in the last two weeks. Those that found nothing at all come first."
    >
      {tasks.length === 0 && (
        <EmptyState
          icon={SearchCheck}
          title="Nothing missed"
          description="When an agent's task finds no tool, or no clear one, it appears here for you to point at the right one."
        />
      )}
      <ul aria-label="Missed tasks" className="divide-y">
        {shown.map((missed) => (
          <Row key={missed.task} missed={missed} />
        ))}
      </ul>
      {shown.length < tasks.length && (
        <div className="border-t p-2 text-center">
          <Button variant="ghost" size="small" onClick={() => setShowsAll(true)}>
            Show all {tasks.length}
          </Button>
        </div>
      )}
    </Card>
  );
}

function Row({ missed: { task, reason, userEmail, lastAt, ids } }: { missed: MissedTask }): ReactNode {
  return (
    <li className="flex flex-wrap items-center gap-x-3 gap-y-2 px-4 py-2.5">
      <div className="wrap-anywhere min-w-0 flex-1 basis-64">
        <p className="line-clamp-2">
          <VisibleText text={task} />
        </p>
        <p className="mt-1 text-muted text-xs">
          {reason === "no_match" ? <Badge tone="warning">Nothing fits</Badge> : <Badge>No clear match</Badge>}{" "}
          <VisibleText text={userEmail} /> · <Time value={lastAt} relative />
          {ids.length > 1 && ` · ${ids.length} times`}
        </p>
      </div>
      <Dialog
        title="Which tool is right?"
        description={<VisibleText text={task} />}
        shape="wide"
        trigger={<Button size="small">Pick the tool</Button>}
      >
        <ExamplePicker task={task} />
      </Dialog>
      <ActionButton
        variant="ghost"
        size="icon"
        aria-label="Dismiss"
        title="Dismiss"
        action={() => dismissTaskAction(task)}
      >
        <X aria-hidden />
      </ActionButton>
    </li>
  );
}

"use client";

import { type KeyboardEvent, type ReactNode, useState } from "react";
import { tryTaskAction } from "@/app/(console)/router/actions.ts";
import { Field, Form, Submit } from "@/components/ui/form.tsx";
import { labelOf } from "@/components/ui/format.ts";
import { Select, Textarea } from "@/components/ui/inputs.tsx";
import { Card } from "@/components/ui/layout.tsx";
import { STRATEGIES } from "@/lib/router/navigators/navigator.ts";
import type { Trial } from "@/lib/router/teach.ts";
import { ExamplePicker } from "./example-picker.tsx";
import { TrialReport } from "./trial-report.tsx";

export function TryTask({
  hasLLM,
  defaultStrategy,
}: {
  hasLLM: boolean;
  defaultStrategy: string;
}): ReactNode {
  const [trial, setTrial] = useState<Trial>();
  return (
    <Card title="Try a task" description="A dry run, among the tools that you may use. Nothing is called.">
      <Form action={tryTaskAction} onDone={setTrial}>
        <Field name="task" label="Task">
          <Textarea rows={2} required placeholder="List the allowed directories" onKeyDown={submitOnEnter} />
        </Field>
        <div className="flex items-end justify-between gap-3">
          <Field name="strategy" label="Strategy" className="w-60">
            <Select key={defaultStrategy} defaultValue={defaultStrategy}>
              {STRATEGIES.map((strategy) => {
                const lacksLLM = !hasLLM && strategy !== "search";
                return (
                  <option key={strategy} value={strategy} disabled={lacksLLM}>
                    {labelOf(strategy)}
                    {lacksLLM ? " (needs an LLM)" : strategy === defaultStrategy ? " (default)" : ""}
                  </option>
                );
              })}
            </Select>
          </Field>
          <Submit>Try</Submit>
        </div>
      </Form>
      <div aria-live="polite">{trial && <TrialReport trial={trial} />}</div>
      {trial && (
        <div className="mt-4 border-t pt-4">
          <h3 className="mb-2 font-medium">Which tool is right?</h3>
          <ExamplePicker key={trial.task} task={trial.task} />
        </div>
      )}
    </Card>
  );
}

function submitOnEnter(event: KeyboardEvent<HTMLTextAreaElement>): void {
  // An input method uses Enter to accept a word.
  if (event.key !== "Enter" || event.shiftKey || event.nativeEvent.isComposing) return;
  event.preventDefault();
  event.currentTarget.form?.requestSubmit();
}

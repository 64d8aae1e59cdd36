"use client";

import { type ReactNode, useState } from "react";
import { checkConditionAction } from "@/app/(console)/rules/actions.ts";
import { Field } from "@/components/ui/form.tsx";
import { Textarea } from "@/components/ui/inputs.tsx";
import { useDebouncedAnswer } from "@/components/ui/use-debounced-answer.ts";

/** Checks the condition as it is typed. */
export function ConditionField({ initial }: { initial: string }): ReactNode {
  const [condition, setCondition] = useState(initial);
  const checked = useDebouncedAnswer(condition, checkConditionAction);
  // A fault is one line of words, then the source with a mark under the place.
  const [fault, ...place] = checked?.value?.split(/\n+/) ?? [];
  const hint =
    checked?.text === condition
      ? "The condition is valid."
      : "A CEL expression. Leave it empty to match every call.";
  return (
    <div>
      <Field name="condition" label="Condition" hint={hint} error={fault}>
        <Textarea
          rows={4}
          spellCheck={false}
          className="font-mono text-xs leading-5"
          placeholder="has(args.amount) && args.amount > 1000"
          value={condition}
          onChange={(event) => setCondition(event.target.value)}
        />
      </Field>
      {place.length > 0 && (
        <pre aria-hidden className="mt-1 overflow-hidden font-mono text-danger text-xs">
          {place.join("\n")}
        </pre>
      )}
    </div>
  );
}

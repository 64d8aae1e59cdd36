"use client";

import { type ChangeEvent, type ReactNode, useState } from "react";
import { type CallState, callToolAction } from "@/app/(console)/playground/actions.ts";
import type { ActionResult } from "@/components/ui/action-result.ts";
import { Button } from "@/components/ui/button.tsx";
import { Code, CodeBlock } from "@/components/ui/code.tsx";
import { Field, Form, FormActions, Submit } from "@/components/ui/form.tsx";
import { Input, Select, Textarea } from "@/components/ui/inputs.tsx";
import { Card } from "@/components/ui/layout.tsx";
import { toast } from "@/components/ui/toast.tsx";
import { VisibleText } from "@/components/ui/visible-text.tsx";
import { CallResult } from "./call-result.tsx";
import {
  type FieldTexts,
  fieldsOf,
  fromJson,
  problemWith,
  type SchemaField,
  toJson,
} from "./schema-fields.ts";

/** Under a long form, the result would otherwise appear out of sight. */
function reveal(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: "nearest" });
}

export function CallForm({
  toolId,
  schemaJson,
  children,
}: {
  toolId: string;
  schemaJson: string;
  children: ReactNode;
}): ReactNode {
  const schema = JSON.parse(schemaJson);
  const fields = fieldsOf(schema);
  const [texts, setTexts] = useState<FieldTexts>([]);
  // Defined while the raw view is shown. A schema that is built of alternatives starts there.
  const [raw, setRaw] = useState(
    fields.length === 0 && (schema.oneOf || schema.anyOf || schema.allOf || schema.$ref) ? "{}" : undefined,
  );
  const [problems, setProblems] = useState<(string | undefined)[]>([]);
  const [calls, setCalls] = useState<{ count: number; state: CallState }>();

  function showForm(): void {
    const next = raw === undefined ? texts : fromJson(fields, raw);
    if (next) {
      setTexts(next);
      setRaw(undefined);
    } else toast("The form cannot hold these arguments, so they stay as JSON.", "warning");
  }
  async function call(): Promise<ActionResult<CallState | undefined>> {
    const found = raw === undefined ? fields.map((field, index) => problemWith(field, texts[index])) : [];
    setProblems(found);
    return found.some(Boolean)
      ? { ok: true, value: undefined }
      : callToolAction(toolId, raw ?? toJson(fields, texts));
  }
  const viewButton = (label: string, current: boolean, onClick: () => void): ReactNode => (
    <Button size="small" variant={current ? "secondary" : "ghost"} aria-pressed={current} onClick={onClick}>
      {label}
    </Button>
  );

  return (
    <div className="grid grid-cols-1 gap-4">
      <Card
        title={<Code>{toolId}</Code>}
        actions={
          <>
            {viewButton("Form", raw === undefined, showForm)}
            {viewButton("JSON", raw !== undefined, () => setRaw(raw ?? toJson(fields, texts)))}
          </>
        }
      >
        <Form action={call} onDone={(state) => setCalls(state && { count: (calls?.count ?? 0) + 1, state })}>
          <div>{children}</div>
          {raw === undefined ? (
            fields.map((field, index) => (
              <Argument
                key={field.name}
                field={field}
                text={texts[index] ?? ""}
                error={problems[index]}
                onChange={(text) =>
                  setTexts(fields.map((_, at) => (at === index ? text : (texts[at] ?? ""))))
                }
              />
            ))
          ) : (
            <Field name="arguments" label="Arguments">
              <Textarea
                rows={8}
                spellCheck={false}
                className="font-mono text-xs"
                value={raw}
                onChange={(event) => setRaw(event.target.value)}
              />
            </Field>
          )}
          <details>
            <summary className="mb-2 text-muted">Schema</summary>
            <CodeBlock label="Schema" text={JSON.stringify(schema, null, 2)} />
          </details>
          <FormActions>
            <Submit>Call</Submit>
          </FormActions>
        </Form>
      </Card>
      <div aria-live="polite">
        {calls && (
          <div key={calls.count} ref={reveal} className="scroll-mb-4">
            <CallResult first={calls.state} />
          </div>
        )}
      </div>
    </div>
  );
}

function Argument({
  field,
  text,
  error,
  onChange,
}: {
  field: SchemaField;
  text: string;
  error: string | undefined;
  onChange(text: string): void;
}): ReactNode {
  const { name, kind, required, description, choices, placeholder } = field;
  const control = {
    value: text,
    required,
    onChange: (event: ChangeEvent<{ value: string }>) => onChange(event.target.value),
  };
  const label = (
    <>
      <VisibleText text={name} />
      {!required && <span className="font-normal text-muted"> (optional)</span>}
    </>
  );
  return (
    <Field
      name={`argument.${name}`}
      label={label}
      hint={description && <VisibleText text={description} />}
      error={error}
    >
      {kind === "choice" ? (
        <Select {...control}>
          <option value="">{placeholder}</option>
          {choices.map((choice) => (
            <option key={choice} value={choice}>
              {String(JSON.parse(choice))}
            </option>
          ))}
        </Select>
      ) : kind === "number" ? (
        <Input inputMode="decimal" placeholder={placeholder} {...control} />
      ) : (
        <Textarea
          rows={1}
          placeholder={placeholder}
          spellCheck={false}
          className={
            kind === "json" ? "field-sizing-content min-h-16 font-mono text-xs" : "field-sizing-content"
          }
          {...control}
        />
      )}
    </Field>
  );
}

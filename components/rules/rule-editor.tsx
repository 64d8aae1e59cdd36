"use client";

import { useRouter } from "next/navigation";
import { type MouseEvent, type ReactNode, useState } from "react";
import { replayRuleAction, saveRuleAction } from "@/app/(console)/rules/actions.ts";
import { Button, ButtonLink } from "@/components/ui/button.tsx";
import { Failure, Field, Form, FormActions, Submit } from "@/components/ui/form.tsx";
import { Choice, Input, Select } from "@/components/ui/inputs.tsx";
import { Card } from "@/components/ui/layout.tsx";
import { useAction } from "@/components/ui/use-action.ts";
import type { RuleInput } from "@/lib/governance/rules/manage.ts";
import type { Replay } from "@/lib/governance/rules/replay.ts";
import type { Effect } from "@/lib/governance/rules/rule.ts";
import { RULE_TEMPLATES } from "@/lib/governance/rules/templates.ts";
import { ConditionField } from "./condition-field.tsx";
import { CoveragePicker } from "./coverage-picker.tsx";
import { EFFECT_LOOKS } from "./effects.ts";
import { ReplayReport } from "./replay-report.tsx";
import { Vocabulary } from "./vocabulary.tsx";

interface RuleEditorProps {
  /** Absent for a new rule. */
  id?: string;
  rule: RuleInput;
  groups: string[];
}

export function RuleEditor({ id, rule, groups }: RuleEditorProps): ReactNode {
  const [start, setStart] = useState(rule);
  return (
    <div className="grid grid-cols-1 items-start gap-4 lg:grid-cols-[minmax(0,1fr)_22rem]">
      <Card>
        {!id && (
          <div className="mb-4 flex flex-wrap items-center gap-1.5 border-b pb-4">
            <span className="w-full text-muted">Start from a template</span>
            {RULE_TEMPLATES.map((template) => (
              <Button key={template.name} size="small" onClick={() => setStart(template)}>
                {template.name}
              </Button>
            ))}
          </div>
        )}
        <RuleForm key={start.name} id={id} rule={start} groups={groups} />
      </Card>
      <Vocabulary />
    </div>
  );
}

function RuleForm({ id, rule, groups }: RuleEditorProps): ReactNode {
  const router = useRouter();
  const [effect, setEffect] = useState(rule.effect);
  const [replay, setReplay] = useState<Replay>();
  const replaying = useAction();
  const forgetReplay = (): void => setReplay(undefined);

  function tryOut({ currentTarget: { form } }: MouseEvent<HTMLButtonElement>): void {
    if (form) replaying.run(() => replayRuleAction(id, new FormData(form)), setReplay, forgetReplay);
  }

  return (
    <div onInput={forgetReplay}>
      <Form action={(form) => saveRuleAction(id, form)} success="Saved." onDone={() => router.push("/rules")}>
        <Field name="name" label="Name">
          <Input required maxLength={100} defaultValue={rule.name} />
        </Field>
        <CoveragePicker
          initial={{ pluginIds: rule.plugin_ids, toolIds: rule.tool_ids }}
          onChange={forgetReplay}
        />
        <ConditionField initial={rule.condition ?? ""} />
        <Field name="effect" label="Effect" hint={EFFECT_LOOKS[effect].hint}>
          <Select defaultValue={effect} onChange={(event) => setEffect(event.target.value as Effect)}>
            {Object.entries(EFFECT_LOOKS).map(([value, { label }]) => (
              <option key={value} value={value}>
                {label}
              </option>
            ))}
          </Select>
        </Field>
        {effect === "require_approval" && <Reviewers rule={rule} groups={groups} />}
        {effect !== "approve" && (
          <Field name="message" label="Message" hint="Optional. The agent and the reviewer are told this.">
            <Input maxLength={500} defaultValue={rule.message} />
          </Field>
        )}
        {replaying.failure && <Failure failure={replaying.failure} />}
        <div role="status" className="empty:hidden">
          {replay && <ReplayReport replay={replay} effect={effect} />}
        </div>
        <FormActions>
          <Button className="mr-auto" busy={replaying.busy} onClick={tryOut}>
            Try on recent calls
          </Button>
          <ButtonLink href="/rules">Cancel</ButtonLink>
          <Submit>Save rule</Submit>
        </FormActions>
      </Form>
    </div>
  );
}

function Reviewers({
  rule: { quorum = 1, reviewer_groups: chosen = [] },
  groups,
}: RuleEditorProps): ReactNode {
  const names = [...new Set([...groups, ...chosen])];
  return (
    <div className="grid grid-cols-1 gap-4 sm:grid-cols-[10rem_minmax(0,1fr)]">
      <Field name="quorum" label="Approvals needed">
        <Input type="number" min={1} max={100} defaultValue={quorum} />
      </Field>
      <fieldset className="min-w-0">
        <legend className="mb-1 font-medium">Reviewer groups</legend>
        <div className="flex flex-wrap gap-x-4 gap-y-1 py-2 empty:hidden">
          {names.map((name) => (
            <Choice
              key={name}
              name="reviewer_groups"
              value={name}
              label={name}
              defaultChecked={chosen.includes(name)}
            />
          ))}
        </div>
        <p className="text-muted text-xs">
          {names.length > 0
            ? "With none ticked, any reviewer may decide."
            : "Any reviewer may decide. Make groups under People to narrow that."}
        </p>
      </fieldset>
    </div>
  );
}

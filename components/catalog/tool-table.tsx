"use client";

import Link from "next/link";
import { type ReactNode, useState } from "react";
import { updateToolAction } from "@/app/(console)/catalog/actions.ts";
import { matchingToolsAction } from "@/app/(console)/governance/actions.ts";
import { ApprovalBadge, CostBadge, GovernanceBadges, SensitivityBadge } from "@/components/ui/badge.tsx";
import { Button } from "@/components/ui/button.tsx";
import { Code } from "@/components/ui/code.tsx";
import { CancelButton, Dialog } from "@/components/ui/dialog.tsx";
import { Form, FormActions, Submit } from "@/components/ui/form.tsx";
import { formatNumber } from "@/components/ui/format.ts";
import { Choice } from "@/components/ui/inputs.tsx";
import { Table, Td, Th, Tr } from "@/components/ui/table.tsx";
import { toast } from "@/components/ui/toast.tsx";
import { useAction } from "@/components/ui/use-action.ts";
import { VisibleText } from "@/components/ui/visible-text.tsx";
import type { ToolFilter } from "@/lib/catalog/queries/tools.ts";
import { BulkEdit } from "./bulk-edit.tsx";
import { ToolGovernanceFields } from "./governance-fields.tsx";
import { toolPath } from "./paths.ts";
import { SOURCE_LABELS, ToolStatusBadge } from "./tool-labels.tsx";
import type { ToolRow } from "./tool-row.ts";

interface ToolTableProps {
  rows: ToolRow[];
  /** Absent for someone who may not edit. `filter` and `total` are those of all the pages. */
  editing?: { groups: string[]; filter: ToolFilter; total: number } | undefined;
  showSource: boolean;
  /** False where the reader may see tools that have no page for them. */
  linked?: boolean;
}

export function ToolTable({ rows, editing, showSource, linked = true }: ToolTableProps): ReactNode {
  const [chosen, setChosen] = useState(new Map<string, string>());
  // The row as it was when clicked: a live refresh must not swap the revision under an open form.
  const [opened, setOpened] = useState<ToolRow>();
  const { busy, run } = useAction();

  function choose(some: ToolRow[], ticked: boolean): void {
    const next = new Map(chosen);
    for (const { toolId, revision } of some) ticked ? next.set(toolId, revision) : next.delete(toolId);
    setChosen(next);
  }
  const chooseAll = (filter: ToolFilter): void =>
    run(
      () => matchingToolsAction(filter),
      (all) => setChosen(new Map(all)),
      ({ message }) => toast(message, "danger"),
    );

  const head = (
    <>
      {editing && (
        <Th className="w-8">
          <Choice
            hideLabel
            label="Select this page"
            checked={rows.every(({ toolId }) => chosen.has(toolId))}
            onChange={(event) => choose(rows, event.target.checked)}
          />
        </Th>
      )}
      <Th>Tool</Th>
      <Th className="max-md:hidden">Approval</Th>
      <Th className="max-md:hidden">Sensitivity</Th>
      <Th className="max-md:hidden">Cost</Th>
      {showSource && <Th className="max-md:hidden">Comes from</Th>}
      {editing && (
        <Th>
          <span className="sr-only">Actions</span>
        </Th>
      )}
    </>
  );
  return (
    <>
      <Table label="Tools" head={head}>
        {rows.map((row) => (
          <Tr key={row.toolId}>
            {editing && (
              <Td>
                <Choice
                  hideLabel
                  label={`Select ${row.toolId}`}
                  checked={chosen.has(row.toolId)}
                  onChange={(event) => choose([row], event.target.checked)}
                />
              </Td>
            )}
            <ToolCells row={row} showSource={showSource} linked={linked} />
            {editing && (
              <Td>
                <Button size="small" aria-label={`Edit ${row.toolId}`} onClick={() => setOpened(row)}>
                  Edit
                </Button>
              </Td>
            )}
          </Tr>
        ))}
      </Table>
      {editing && chosen.size > 0 && (
        <div className="fixed inset-x-0 bottom-4 z-30 mx-auto flex w-fit max-w-[calc(100vw-1.5rem)] flex-wrap gap-2 rounded-lg border bg-surface p-2 shadow-xl">
          <BulkEdit chosen={chosen} onDone={() => setChosen(new Map())} />
          {chosen.size < editing.total && (
            <Button size="small" busy={busy} onClick={() => chooseAll(editing.filter)}>
              Select all {formatNumber(editing.total)}
            </Button>
          )}
          <Button size="small" variant="ghost" onClick={() => setChosen(new Map())}>
            Clear
          </Button>
        </div>
      )}
      {editing && opened && (
        <EditDialog row={opened} groups={editing.groups} onClose={() => setOpened(undefined)} />
      )}
    </>
  );
}

function ToolCells({
  row,
  showSource,
  linked,
}: {
  row: ToolRow;
  showSource: boolean;
  linked: boolean;
}): ReactNode {
  const id = <Code className="font-medium">{row.toolId}</Code>;
  return (
    <>
      <Td className="w-full md:min-w-56">
        {linked ? (
          <Link href={toolPath(row.toolId)} prefetch={false} className="hover:underline">
            {id}
          </Link>
        ) : (
          id
        )}{" "}
        <ToolStatusBadge {...row} />
        <p className="wrap-anywhere line-clamp-1 text-muted text-xs">
          <VisibleText text={row.summary} />
        </p>
        <div className="mt-1 md:hidden">
          <GovernanceBadges governance={row.governance} />
        </div>
      </Td>
      <Td className="max-md:hidden">
        <ApprovalBadge governance={row.governance} />
      </Td>
      <Td className="max-md:hidden">
        <SensitivityBadge value={row.governance.data_sensitivity} />
      </Td>
      <Td className="max-md:hidden">
        <CostBadge value={row.governance.cost} />
      </Td>
      {showSource && (
        <Td className="whitespace-nowrap text-muted text-xs max-md:hidden">{SOURCE_LABELS[row.source]}</Td>
      )}
    </>
  );
}

function EditDialog({
  row,
  groups,
  onClose,
}: {
  row: ToolRow;
  groups: string[];
  onClose(): void;
}): ReactNode {
  return (
    <Dialog
      open
      onOpenChange={onClose}
      title={<Code>{row.toolId}</Code>}
      description="A change applies to the next call."
    >
      <Form action={(form) => updateToolAction(row.toolId, row.revision, form)} success="Saved.">
        <ToolGovernanceFields value={row.governance} inherited={row.source !== "tool"} groups={groups} />
        <Choice name="enabled" label="Switched on" defaultChecked={row.status !== "off"} />
        <FormActions>
          <CancelButton />
          <Submit>Save</Submit>
        </FormActions>
      </Form>
    </Dialog>
  );
}

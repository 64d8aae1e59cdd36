"use client";

import { X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { findToolsAction } from "@/app/(console)/toolsets/actions.ts";
import { useToolSearch } from "@/components/catalog/use-tool-search.ts";
import { Button } from "@/components/ui/button.tsx";
import { Code } from "@/components/ui/code.tsx";
import { countOf, formatNumber } from "@/components/ui/format.ts";
import { Choice, Input } from "@/components/ui/inputs.tsx";
import { VisibleText } from "@/components/ui/visible-text.tsx";

const CHOSEN_SHOWN = 200;
const PANE = "h-64 overflow-y-auto rounded-md border p-2";

export function ToolPicker({
  chosen,
  onChange,
}: {
  chosen: Set<string>;
  onChange(chosen: Set<string>): void;
}): ReactNode {
  const [query, setQuery] = useState("");
  const found = useToolSearch(query, findToolsAction);

  const toggle = (id: string): void =>
    onChange(new Set(chosen.has(id) ? [...chosen].filter((other) => other !== id) : [...chosen, id]));
  const ids = found?.ids ?? [];
  return (
    <>
      <div className="grid grid-cols-1 gap-2">
        <div className="flex gap-2">
          <Input
            type="search"
            aria-label="Search the tools"
            placeholder="Search the tools"
            value={query}
            onChange={(event) => setQuery(event.target.value)}
            onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
          />
          <Button disabled={ids.length === 0} onClick={() => onChange(new Set([...chosen, ...ids]))}>
            Add all {formatNumber(ids.length)}
          </Button>
        </div>
        <div className={PANE}>
          {found?.summaries.map((summary, index) => {
            const id = ids[index] ?? "";
            const hint = (
              <span className="line-clamp-1">
                <VisibleText text={summary} />
              </span>
            );
            return (
              <Choice
                key={id}
                className="py-1"
                label={<Code>{id}</Code>}
                hint={hint}
                checked={chosen.has(id)}
                onChange={() => toggle(id)}
              />
            );
          })}
          {found && ids.length === 0 && <p className="text-muted">No tool matches.</p>}
        </div>
      </div>
      <div className="grid grid-cols-1 gap-2">
        <div className="flex h-9 items-center justify-between font-medium">
          {countOf(chosen.size, "tool")} chosen
          <Button
            size="small"
            variant="ghost"
            disabled={chosen.size === 0}
            onClick={() => onChange(new Set())}
          >
            Clear
          </Button>
        </div>
        <ul className={PANE}>
          {[...chosen].slice(0, CHOSEN_SHOWN).map((id) => (
            <li key={id} className="flex items-center justify-between gap-2">
              <Code>{id}</Code>
              <Button size="icon" variant="ghost" aria-label={`Take out ${id}`} onClick={() => toggle(id)}>
                <X aria-hidden />
              </Button>
            </li>
          ))}
          {chosen.size > CHOSEN_SHOWN && (
            <li className="text-muted text-xs">and {formatNumber(chosen.size - CHOSEN_SHOWN)} more</li>
          )}
        </ul>
      </div>
    </>
  );
}

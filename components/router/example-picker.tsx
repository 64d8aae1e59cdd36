"use client";

import { Check } from "lucide-react";
import { type ReactNode, useState } from "react";
import { suggestToolsAction, teachTaskAction } from "@/app/(console)/router/actions.ts";
import { useToolSearch } from "@/components/catalog/use-tool-search.ts";
import { ActionButton } from "@/components/ui/action-button.tsx";
import type { ActionResult } from "@/components/ui/action-result.ts";
import { Badge } from "@/components/ui/badge.tsx";
import { Code } from "@/components/ui/code.tsx";
import { Input } from "@/components/ui/inputs.tsx";
import { VisibleText } from "@/components/ui/visible-text.tsx";

/** Makes a task an example of the tool that is picked. It starts with search's own guesses. */
export function ExamplePicker({ task }: { task: string }): ReactNode {
  const [query, setQuery] = useState("");
  const tools = useToolSearch(query, (text) => suggestToolsAction(task, text));
  const [taught, setTaught] = useState<string[]>([]);

  async function teach(toolId: string): Promise<ActionResult> {
    const result = await teachTaskAction(task, toolId);
    if (result.ok) setTaught((ids) => [...ids, toolId]);
    return result;
  }

  return (
    <div className="grid grid-cols-1 gap-2">
      <Input
        type="search"
        aria-label="Find a tool"
        placeholder="Find a tool"
        value={query}
        onChange={(event) => setQuery(event.target.value)}
      />
      {tools?.length === 0 && <p className="text-muted">No tool matches. Search for it by name.</p>}
      <ul aria-label="Tools" className="divide-y">
        {tools?.map(({ toolId, description, hasExample }) => (
          <li key={toolId} className="flex items-center justify-between gap-3 py-2">
            <div className="min-w-0">
              <Code>{toolId}</Code>
              <p className="truncate text-muted text-xs">
                <VisibleText text={description} />
              </p>
            </div>
            {hasExample || taught.includes(toolId) ? (
              <Badge tone="success" icon={Check}>
                Example
              </Badge>
            ) : (
              <ActionButton
                size="small"
                aria-label={`Add as example of ${toolId}`}
                action={() => teach(toolId)}
                success={`Added as an example of ${toolId}`}
              >
                Add as example
              </ActionButton>
            )}
          </li>
        ))}
      </ul>
      <p className="text-muted text-xs">
        An example becomes part of the catalog, with its history and exports, and is shown to the LLM. Keep
        private details out of it.
      </p>
    </div>
  );
}

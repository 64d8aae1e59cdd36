"use server";

import { ask } from "@/app/_server/action.ts";
import type { FoundTool } from "@/components/shell/command-palette.tsx";
import type { ActionResult } from "@/components/ui/action-result.ts";
import { searchAmong, visibleTools } from "@/lib/catalog/queries/tools.ts";

const SHOWN = 8;

export async function findToolsAction(query: string): Promise<ActionResult<FoundTool[]>> {
  return ask(async ({ services, user }) => {
    const found = await searchAmong(services, visibleTools(services, user), String(query).slice(0, 200));
    return found
      .slice(0, SHOWN)
      .map(({ toolId, description }) => ({ toolId, description: description.slice(0, 160) }));
  });
}

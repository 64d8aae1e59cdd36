import { z } from "zod";
import { typedText } from "../approvals/decide.ts";

/** The tools that a rule or a limit is for. With both lists empty, it is for all of them. */
export interface Coverage {
  pluginIds: string[];
  toolIds: string[];
}

export const nameList = z.array(typedText(500).min(1)).max(1000).default([]);

export function covers({ pluginIds, toolIds }: Coverage, pluginId: string, toolId: string): boolean {
  return pluginIds.length + toolIds.length === 0 || pluginIds.includes(pluginId) || toolIds.includes(toolId);
}

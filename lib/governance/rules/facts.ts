import type { JsonObject } from "../../core/json.ts";
import type { Caller } from "../../models/actor.ts";
import type { ResolvedTool } from "../../models/resolved.ts";

/** What a condition can read. */
export type Facts = {
  args: JsonObject;
  now: Date;
  tool: { id: string; name: string; plugin: string; category: string };
  governance: { requires_hitl: boolean; cost: string; data_sensitivity: string; quorum: bigint };
  caller: {
    email: string;
    role: string;
    groups: readonly string[];
    clearance: string;
    via: string;
    client: string;
  };
};

export function factsOf(caller: Caller, tool: ResolvedTool, args: JsonObject, now: Date): Facts {
  const { requires_hitl, cost, data_sensitivity, quorum = 1 } = tool.governance;
  const { email, role, groups, clearance, via } = caller;
  return {
    args,
    now,
    tool: { id: tool.toolId, name: tool.name, plugin: tool.plugin.pluginId, category: tool.plugin.category },
    governance: { requires_hitl, cost, data_sensitivity, quorum: BigInt(quorum) },
    caller: { email, role, groups, clearance, via, client: caller.client?.name ?? "" },
  };
}

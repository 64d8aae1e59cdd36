import type { CallToolResult, Tool } from "@modelcontextprotocol/server";
import type { JsonObject } from "../core/json.ts";
import type { CallRequest, GatewayLayer } from "../gateway/layer.ts";
import type { ResolvedTool } from "../models/resolved.ts";

export type BuiltInContext = Pick<
  CallRequest,
  "caller" | "scope" | "signal" | "relay" | "traceId" | "waitSeconds"
>;

/** A tool that the workbench itself serves. It validates its own arguments. */
export interface BuiltInTool {
  definition: Tool;
  run(args: JsonObject, context: BuiltInContext): Promise<CallToolResult>;
}

export interface Router {
  /** `search_tools`, `browse_catalog`, `call_tool` and `execute_task`. */
  tools: readonly BuiltInTool[];
  /** The best matches among the tools that `include` accepts, best first. */
  search(
    query: string,
    options: { limit: number; include(tool: ResolvedTool): boolean },
  ): Promise<ResolvedTool[]>;
}

export interface RouterLayer extends GatewayLayer {
  router: Router;
}

import type { RouterLayer } from "../router/layer.ts";
import type { McpLayer } from "./layer.ts";

export async function startMcp(below: RouterLayer): Promise<McpLayer> {
  return below as McpLayer;
}

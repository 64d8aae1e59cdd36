import type { RouterLayer } from "../router/layer.ts";

export interface McpEndpoint {
  /** Serves `/mcp` and every path below it. */
  handle(request: Request): Promise<Response>;
}

export interface McpLayer extends RouterLayer {
  mcp: McpEndpoint;
}

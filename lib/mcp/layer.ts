import type { IncomingMessage, ServerResponse } from "node:http";
import type { RouterLayer } from "../router/layer.ts";

/** Serves `/mcp` and every path below it. Both ways in run the same code, and neither rejects. */
export interface McpEndpoint {
  handle(request: Request): Promise<Response>;
  /** Spares the cost of web streams where the server is ours. */
  handleNode(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void>;
}

export interface McpLayer extends RouterLayer {
  mcp: McpEndpoint;
}

import type { Scope } from "../catalog/layer.ts";

export interface Endpoint {
  kind: "all" | "router" | "toolset" | "plugin";
  scope: Scope;
  /** Without a trailing slash. */
  path: string;
}

const ALL: Endpoint = { kind: "all", scope: {}, path: "/mcp" };
const ROUTER: Endpoint = { kind: "router", scope: {}, path: "/mcp/router" };
const SCOPED = /^\/mcp\/(toolsets|plugins)\/([^/]+)$/;

export function endpointAt(fullPath: string): Endpoint | undefined {
  const path = fullPath.endsWith("/") ? fullPath.slice(0, -1) : fullPath;
  if (path === ALL.path) return ALL;
  if (path === ROUTER.path) return ROUTER;
  const [, kind, encoded] = SCOPED.exec(path) ?? [];
  const name = encoded && decodeSegment(encoded);
  if (!name) return undefined;
  return kind === "plugins"
    ? { kind: "plugin", scope: { pluginId: name }, path }
    : { kind: "toolset", scope: { toolset: name }, path };
}

export function decodeSegment(encoded: string): string | undefined {
  try {
    return decodeURIComponent(encoded);
  } catch {
    return undefined;
  }
}

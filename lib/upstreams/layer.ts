import type { CallToolResult, Tool } from "@modelcontextprotocol/server";
import type { JsonObject } from "../core/json.ts";
import type { Caller } from "../models/actor.ts";
import type { Destination, ServerDescription } from "../models/resolved.ts";
import type { Credential, VaultLayer } from "../vault/layer.ts";

/** The way back to the one client whose call this is. The pipeline passes it on unopened. */
export interface Relay {
  /** The request's `_meta`. */
  meta?: JsonObject | undefined;
}

export interface UpstreamCall {
  /** The upstream's own name for the tool. */
  name: string;
  arguments: JsonObject;
  caller: Caller;
  credential: Credential | null;
  signal?: AbortSignal | undefined;
  relay?: Relay | undefined;
}

/** Why an upstream gave no result. Its message has secrets masked. */
export interface UpstreamFailure {
  message: string;
  /** `no`: the tool cannot have run. `unknown`: it may have. `yes`: the upstream answered with an error. */
  delivered: "no" | "unknown" | "yes";
  retryable: boolean;
  /** Set when the upstream answered 401; holds its `WWW-Authenticate` header, or an empty string. */
  challenge?: string | undefined;
  /** The upstream's own JSON-RPC error. */
  protocolError?: { code: number; message: string; data?: unknown } | undefined;
}

export type UpstreamAnswer<T> = { value: T; failure?: undefined } | { failure: UpstreamFailure };

export interface Discovery {
  tools: Tool[];
  server: ServerDescription;
  /** Tools that were left out, and why. */
  warnings: string[];
}

export interface DiscoverOptions {
  credential?: Credential | null | undefined;
  /** For a plugin that is not stored yet: its secrets. The connection is closed afterwards. */
  trialSecrets?: Record<string, string> | undefined;
}

export interface UpstreamHealth {
  state: "idle" | "connected" | "failing";
  lastError: string | null;
  lastErrorAt: Date | null;
  /** With secrets masked. */
  stderr: string;
}

/** MCP servers and code plugins, connected on demand. No method throws for an upstream's fault. */
export interface Upstreams {
  callTool(plugin: Destination, call: UpstreamCall): Promise<UpstreamAnswer<CallToolResult>>;
  /** Bounded in time, pages, tools and bytes. */
  discover(plugin: Destination, options?: DiscoverOptions): Promise<UpstreamAnswer<Discovery>>;
  /** By plugin id, as any replica last saw it. A plugin never contacted is absent. */
  health(): Promise<Map<string, UpstreamHealth>>;
  onToolsChanged(listener: (pluginId: string) => void): void;
  /** Closes every connection that belongs to none of these, or to an older `connectionHash`. */
  retain(plugins: readonly Destination[]): void;
}

export interface UpstreamsLayer extends VaultLayer {
  upstreams: Upstreams;
}

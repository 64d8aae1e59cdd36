import type { VaultLayer } from "../../vault/layer.ts";
import type { Upstreams } from "../layer.ts";

export type CodePlugins = Pick<Upstreams, "callTool" | "discover">;

export function createCodePlugins(_vault: VaultLayer): CodePlugins {
  const failure = { message: "Code plugins cannot be loaded.", delivered: "no", retryable: false } as const;
  return { callTool: async () => ({ failure }), discover: async () => ({ failure }) };
}

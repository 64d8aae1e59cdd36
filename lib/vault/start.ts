import type { IdentityLayer } from "../identity/layer.ts";
import type { Credentials, VaultLayer } from "./layer.ts";
import { createPluginSecrets } from "./plugin-secrets.ts";

export async function startVault(below: IdentityLayer): Promise<VaultLayer> {
  const refusal = { status: "connect_required", message: "This tool needs a linked account." } as const;
  const credentials: Credentials = {
    lookUp: async (_caller, need) => (need.auth ? { refusal } : { credential: null }),
    replace: async () => ({ refusal }),
    forDiscovery: async () => null,
  };
  return { ...below, credentials, pluginSecrets: createPluginSecrets(below) };
}

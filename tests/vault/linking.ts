import { beginLink, finishLink } from "../../lib/connections/link-account.ts";
import type { Caller } from "../../lib/models/actor.ts";
import { storageKeyOf } from "../../lib/vault/need.ts";
import type { Services } from "../../lib/workbench.ts";
import { addPlugin } from "../support/catalog.ts";
import { startProtectedServer, type TestProvider, visitProvider } from "./provider.ts";

/** A protected server in the catalog. Its `whoami` runs freely and its `write` is held. */
export async function addProtectedPlugin(
  services: Services,
  provider: TestProvider,
  plugin_id: string,
  auth: object = {},
) {
  const server = await startProtectedServer(provider);
  await addPlugin(services, {
    plugin_id,
    plugin_type: { type_name: "mcp", transport: "http", url: server.url },
    auth: { auth_type: "oauth2", auth_server: provider.url, scopes: ["notes.read"], ...auth },
    tools: { whoami: {}, write: { governance: { requires_hitl: true } } },
  });
  return server;
}

export async function link(services: Services, user: Caller, plugin_id: string, account: string) {
  const url = await beginLink(services, user, { plugin_id }, "");
  return finishLink(services, user, await visitProvider(url, { account }));
}

export async function storedToken(services: Services, { userId }: Caller, pluginId: string) {
  const plugin = services.catalog.snapshot().plugins.get(pluginId)!;
  const key = storageKeyOf({ plugin, auth: plugin.auth! });
  return { key, data: (await services.authStorage.retrieve(userId, key)) as any };
}

export async function expireToken(services: Services, user: Caller, pluginId: string) {
  const { key, data } = await storedToken(services, user, pluginId);
  await services.authStorage.store(user.userId, key, { ...data, expires_at: new Date(0) });
}

/** The tool's text, or the workbench's outcome. */
export async function call(services: Services, caller: Caller, id: string): Promise<any> {
  const answer = await services.gateway.call({ caller, tool: { id }, arguments: {}, waitSeconds: 0 });
  if (answer.kind === "unknown") throw new Error(`There is no tool ${id}`);
  return answer.kind === "outcome" ? answer.outcome : (answer.result.content[0] as any).text;
}

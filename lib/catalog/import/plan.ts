import type { Problem } from "../../core/errors.ts";
import type { Plugin } from "../../models/catalog-format.ts";
import { describeDestination } from "../destination.ts";
import { type Difference, isEmpty, pluginDifference } from "../difference.ts";
import type { CatalogLayer } from "../layer.ts";
import { extractSecrets, referencesOf } from "../secrets.ts";
import type { CatalogState } from "../state.ts";
import { planSecrets, type SecretsPlan } from "../store-plugin.ts";
import { invalidCatalog } from "./catalog-json.ts";
import { mergePlugin } from "./merge.ts";
import type { ImportSource } from "./source.ts";

export interface PlannedPlugin {
  plugin: Plugin;
  action: "add" | "update" | "unchanged";
  difference: { settings: Difference; tools: Difference } | undefined;
  secrets: SecretsPlan;
}

export interface ImportOptions {
  /** Lets stored secrets follow a plugin to a new URL or command. */
  keepSecrets?: boolean | undefined;
}

/** Works out what an import would do. */
export async function planImport(
  layer: Pick<CatalogLayer, "pluginSecrets">,
  state: Pick<CatalogState, "entries" | "tools">,
  { format, catalog }: ImportSource,
  { keepSecrets }: ImportOptions,
): Promise<PlannedPlugin[]> {
  const problems = catalog.plugins.flatMap((plugin, index) =>
    takenIds(state, plugin).map((problem) => ({ ...problem, path: `plugins[${index}].${problem.path}` })),
  );
  if (problems.length > 0) throw invalidCatalog(problems);
  const planned: PlannedPlugin[] = [];
  for (const incoming of catalog.plugins) {
    const old = state.entries.get(incoming.plugin_id);
    const sealed = extractSecrets(old ? mergePlugin(old, incoming, format) : incoming);
    const secrets = await planSecrets(layer, old, sealed, keepSecrets);
    const difference = old && pluginDifference(old.definition, sealed.plugin);
    const same =
      difference &&
      isEmpty(difference.settings) &&
      isEmpty(difference.tools) &&
      Object.keys(secrets.write).length === 0;
    planned.push({
      plugin: sealed.plugin,
      action: same ? "unchanged" : old ? "update" : "add",
      difference,
      secrets,
    });
  }
  return planned;
}

export function takenIds(state: Pick<CatalogState, "tools">, { plugin_id, tools }: Plugin): Problem[] {
  return tools.flatMap(({ tool_id }, index) => {
    const owner = state.tools.get(tool_id)?.plugin.pluginId ?? plugin_id;
    const message = `${tool_id} is already a tool of the plugin ${owner}`;
    return owner === plugin_id ? [] : [{ path: `tools[${index}].tool_id`, message }];
  });
}

/** What the admin should know before confirming: which variables leave the host, and which secrets are lacking. */
export function warningsOf({ plugin, secrets }: PlannedPlugin): string[] {
  const id = plugin.plugin_id;
  const destination = describeDestination(plugin.plugin_type);
  const variables = referencesOf(plugin).filter(({ kind }) => kind === "env");
  return [
    ...variables.map(({ name, path }) => {
      const to = path.endsWith("client_secret") ? "its authorization server" : destination;
      return `${id}: the variable ${name} is read from the workbench's environment and sent, in ${path.replace("plugin_type.", "")}, to ${to}`;
    }),
    ...secrets.missing.map((name) => `${id}: you must supply the secret ${name} on the plugin's page.`),
    ...secrets.leftBehind.map(
      (name) =>
        `${id}: its URL or command changes, and the secret ${name} does not follow unless you confirm that or enter it again.`,
    ),
  ];
}

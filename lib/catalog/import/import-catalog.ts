import { type Actor, requireRole } from "../../models/actor.ts";
import type { Plugin } from "../../models/catalog-format.ts";
import { findCategory, storeCategory } from "../categories.ts";
import { discoverPlugins } from "../discovery/discover.ts";
import { effectivePlugin } from "../export.ts";
import type { CatalogLayer } from "../layer.ts";
import type { CatalogEntry } from "../state.ts";
import { storePlugin } from "../store-plugin.ts";
import { storeToolset } from "../toolsets.ts";
import { type CatalogChange, changeCatalog, requireEditable } from "../write.ts";
import { type ImportOptions, type PlannedPlugin, planImport, warningsOf } from "./plan.ts";
import type { ImportSource } from "./source.ts";

export interface ImportResult {
  plugins: Plugin[];
  warnings: string[];
  actions: Record<string, PlannedPlugin["action"]>;
}

/** Stores everything or nothing, then discovers the plugins' tools. */
export async function importCatalog(
  layer: CatalogLayer,
  actor: Actor,
  source: ImportSource,
  options: ImportOptions = {},
): Promise<ImportResult> {
  requireRole(actor);
  requireEditable(layer);
  const planned = await changeCatalog(layer, actor, (change) => storeImport(change, source, options));
  return finishImport(layer, actor, source, planned);
}

export async function storeImport(
  change: CatalogChange,
  source: ImportSource,
  options: ImportOptions = {},
): Promise<PlannedPlugin[]> {
  const planned = await planImport(change.layer, change.state, source, options);
  for (const category of source.catalog.categories ?? []) {
    const old = findCategory(change.state, category.name);
    if (!old || category.description) await storeCategory(change, category, old);
  }
  for (const { plugin, secrets } of planned) await storePlugin(change, plugin, secrets.write);
  for (const toolset of source.catalog.toolsets ?? []) await storeToolset(change, toolset);
  return planned;
}

export async function finishImport(
  layer: CatalogLayer,
  actor: Actor,
  source: ImportSource,
  planned: PlannedPlugin[],
): Promise<ImportResult> {
  const ids = planned.map(({ plugin }) => plugin.plugin_id);
  await discoverPlugins(layer, ids, actor);
  const entries = ids.flatMap((id) => layer.catalogStore.state().entries.get(id) ?? []);
  return {
    plugins: entries.map(effectivePlugin),
    warnings: [...source.warnings, ...planned.flatMap(warningsOf), ...entries.flatMap(discoveryWarnings)],
    actions: Object.fromEntries(planned.map(({ plugin, action }) => [plugin.plugin_id, action])),
  };
}

function discoveryWarnings({ plugin, discovery, tools }: CatalogEntry): string[] {
  const named = (...statuses: string[]): string =>
    tools.flatMap((tool) => (statuses.includes(tool.status) ? tool.name : [])).join(", ");
  const [missing, withheld] = [named("missing"), named("new", "changed")];
  const warnings = [
    plugin.unavailable?.includes("AWB_ALLOW_STDIO") && plugin.unavailable,
    discovery?.error && `its tools could not be discovered. ${discovery.error.message}`,
    ...(discovery?.warnings ?? []),
    missing && `its server does not offer ${missing}.`,
    withheld && `withheld until an admin reviews them: ${withheld}.`,
  ];
  return plugin.enabled
    ? warnings.flatMap((warning) => (warning ? `${plugin.pluginId}: ${warning}` : []))
    : [];
}

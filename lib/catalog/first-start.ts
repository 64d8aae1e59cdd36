import { existsSync } from "node:fs";
import { cp } from "node:fs/promises";
import { join } from "node:path";
import { packagePath } from "../core/package-root.ts";
import type { Tx } from "../db/client.ts";
import { SYSTEM } from "../models/actor.ts";
import { discoverNewPlugins } from "./discovery/discover.ts";
import { finishImport, storeImport } from "./import/import-catalog.ts";
import type { CatalogLayer } from "./layer.ts";
import { changeCatalog } from "./write.ts";

const MARKER = "catalog first import";
const SAMPLE_FOLDER = "workspace";

/** Imports `path`, else the seed, once for each database. The marker commits with the plugins or not at all. */
export async function importOnFirstStart(layer: CatalogLayer, path?: string): Promise<void> {
  if (layer.catalogStore.readOnlySource) return discoverNewPlugins(layer);
  if (await isDone(layer.db)) {
    if (path)
      layer.report(
        `--catalog counts only on the first start. To import ${path} now, use \`awb catalog import\`.`,
      );
    return createSampleFolder(layer);
  }
  const file = path ?? packagePath("catalog-seed.json");
  layer.report(`Importing ${file}`);
  const { readImportPath } = await import("./import/read-path.ts");
  const source = await readImportPath(file, layer.settings.limits.importBytes);
  const planned = await changeCatalog(layer, SYSTEM, async (change) => {
    if (await isDone(change.tx)) return [];
    await change.tx.setting.create({ data: { name: MARKER, value: true } });
    // The seed must not overwrite a plugin that was imported before the first start.
    const plugins = source.catalog.plugins.filter(
      ({ plugin_id }) => path || !change.state.entries.has(plugin_id),
    );
    const categories = source.catalog.categories?.filter(
      ({ name }) => path || !change.state.categories.some((category) => category.name === name),
    );
    return storeImport(change, { ...source, catalog: { ...source.catalog, plugins, categories } });
  });
  await createSampleFolder(layer);
  if (planned.length === 0) return;
  const { plugins, warnings } = await finishImport(layer, SYSTEM, source, planned);
  for (const warning of warnings) layer.report(`Warning: ${warning}`);
  layer.report(
    `Imported ${plugins.length} plugins with ${plugins.flatMap((plugin) => plugin.tools).length} tools`,
  );
}

async function isDone(db: Tx): Promise<boolean> {
  return (await db.setting.count({ where: { name: MARKER } })) > 0;
}

/** Each replica has a data folder of its own, so this is not left to the one that imported. */
async function createSampleFolder({ catalog, settings }: CatalogLayer): Promise<void> {
  const folder = join(/* turbopackIgnore: true */ settings.dataDir, SAMPLE_FOLDER);
  const types = [...catalog.snapshot().plugins.values()].map((plugin) => plugin.type);
  if (existsSync(folder) || !JSON.stringify(types).includes("${awb:data_dir}")) return;
  await cp(packagePath("seed", SAMPLE_FOLDER), folder, { recursive: true, force: false });
}

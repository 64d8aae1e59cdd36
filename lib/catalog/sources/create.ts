import type { Env } from "../../core/env.ts";
import { loadExtension } from "../../core/extensions.ts";
import { DatabasePluginCatalog } from "./database.ts";
import type { PluginCatalog } from "./plugin-catalog.ts";

export const CATALOG_CHOICE = { prefix: "TA_PLUGIN_CATALOG", defaultClass: "DatabasePluginCatalog" };

/** The catalog that `TA_PLUGIN_CATALOG_MODULE`, `_CLASS` and `_FILE` name. */
export function createPluginCatalog(env: Env = process.env): Promise<PluginCatalog> {
  const local = async (): Promise<PluginCatalog> => {
    const { LocalPluginCatalog } = await import("./local.ts");
    return new LocalPluginCatalog(env.TA_PLUGIN_CATALOG_FILE?.trim() ?? "");
  };
  return loadExtension<PluginCatalog>(env, {
    ...CATALOG_CHOICE,
    baseName: "PluginCatalog",
    methods: ["getPlugin", "getTool", "listPlugins"],
    builtIns: {
      DatabasePluginCatalog: () => new DatabasePluginCatalog(env),
      LocalPluginCatalog: local,
      FileBasedPluginCatalog: local,
    },
  });
}

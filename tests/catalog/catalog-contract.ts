import { beforeAll, describe, expect, test } from "vitest";
import { checkForIntervention, type PluginCatalog } from "../../lib/catalog/sources/plugin-catalog.ts";
import type { Plugin } from "../../lib/models/catalog-format.ts";
import { HELD, pluginFrom } from "../support/catalog.ts";

const PLUGINS = [
  pluginFrom({
    plugin_id: "a-b",
    tools: { "c-d": { description: "Held ✓", governance: HELD }, free: { governance: {} }, inherits: {} },
  }),
  pluginFrom({ plugin_id: "strict", default_governance: undefined, tools: { inherits: {} } }),
];

/** What every `PluginCatalog` must do. `create` gives one that holds these plugins. */
export function describeCatalogContract(
  name: string,
  create: (plugins: Plugin[]) => PluginCatalog | Promise<PluginCatalog>,
) {
  describe(name, () => {
    let catalog: PluginCatalog;
    beforeAll(async () => {
      catalog = await create(PLUGINS);
    });

    test("finds plugins and tools by their whole ids", async () => {
      expect(await catalog.getPlugin("a-b")).toMatchObject(PLUGINS[0]!);
      expect(await catalog.getTool("a-b-c-d")).toEqual(PLUGINS[0]!.tools[0]);
    });

    test.each(["a", "A-B", "", "constructor", "__proto__", "a\0"])("gives null for %j", async (id) => {
      expect([await catalog.getPlugin(id), await catalog.getTool(id)]).toEqual([null, null]);
    });

    test("lists every plugin", async () => {
      expect((await catalog.listPlugins()).map((plugin) => plugin.plugin_id).sort()).toEqual([
        "a-b",
        "strict",
      ]);
    });

    test.each([
      ["a-b", "c-d", true],
      ["a-b", "free", false],
      ["a-b", "inherits", false],
      ["strict", "inherits", true],
      ["a-b", "absent", false],
    ])("checkForIntervention(%s, %s) is %s", async (pluginName, functionName, expected) => {
      expect(await checkForIntervention(catalog, { pluginName, functionName })).toBe(expected);
    });
  });
}

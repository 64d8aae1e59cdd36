import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Plugin, PluginCatalog, type PluginTool, pluginSchema } from "agentic-workbench";

/** A JSON file for each plugin, as teams might keep in a repository. Edits show without a restart. */
export class FolderCatalog extends PluginCatalog {
  readonly #folder: string;

  constructor(folder = process.env.PLUGIN_FOLDER ?? fileURLToPath(new URL("plugins", import.meta.url))) {
    super();
    this.#folder = folder;
  }

  async listPlugins(): Promise<Plugin[]> {
    const names = (await readdir(this.#folder)).filter((name) => name.endsWith(".json")).sort();
    const texts = await Promise.all(names.map((name) => readFile(join(this.#folder, name), "utf8")));
    return texts.map((text) => pluginSchema.parse(JSON.parse(text)));
  }

  async getPlugin(pluginId: string): Promise<Plugin | null> {
    return (await this.listPlugins()).find((plugin) => plugin.plugin_id === pluginId) ?? null;
  }

  async getTool(toolId: string): Promise<PluginTool | null> {
    const tools = (await this.listPlugins()).flatMap((plugin) => plugin.tools);
    return tools.find((tool) => tool.tool_id === toolId) ?? null;
  }
}

import type { CatalogView } from "../catalog/layer.ts";
import type { ResolvedPlugin, ResolvedTool } from "../models/resolved.ts";

export interface PluginBranch {
  plugin: ResolvedPlugin;
  tools: ResolvedTool[];
}

export interface CategoryBranch {
  name: string;
  description: string;
  plugins: PluginBranch[];
}

/** The branches that lead to these tools and no others, in the order in which the tools reach them. */
export function treeOf({ snapshot }: CatalogView, tools: Iterable<ResolvedTool>): CategoryBranch[] {
  const plugins = new Map<string, PluginBranch>();
  for (const tool of tools) {
    const branch = plugins.get(tool.plugin.pluginId) ?? { plugin: tool.plugin, tools: [] };
    branch.tools.push(tool);
    plugins.set(tool.plugin.pluginId, branch);
  }
  const descriptions = new Map(snapshot.categories.map(({ name, description }) => [name, description]));
  const categories = new Map<string, CategoryBranch>();
  for (const branch of plugins.values()) {
    const name = branch.plugin.category;
    const category = categories.get(name) ?? { name, description: descriptions.get(name) ?? "", plugins: [] };
    category.plugins.push(branch);
    categories.set(name, category);
  }
  return [...categories.values()];
}

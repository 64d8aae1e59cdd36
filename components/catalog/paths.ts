import { hrefWith } from "@/components/ui/format.ts";

export const TO_CATALOG = { href: "/catalog", label: "Catalog" };

export function pluginPath(pluginId: string): string {
  return `/catalog/plugins/${encodeURIComponent(pluginId)}`;
}

export function toolPath(toolId: string): string {
  return `/catalog/tools/${encodeURIComponent(toolId)}`;
}

export function playgroundPath(toolId: string): string {
  return hrefWith("/playground", { tool: toolId });
}

export function linkAccountPath(pluginId: string): string {
  return hrefWith("/connections/link", { plugin: pluginId });
}

export type IdParams = Promise<{ id: string }>;

/** Next hands a page its segment still encoded. */
export async function idFrom(params: IdParams): Promise<string> {
  return decodeURIComponent((await params).id);
}

import { notFound, redirect } from "next/navigation";
import type { ReactNode } from "react";
import { requireUser } from "@/app/_server/session.ts";
import { type IdParams, idFrom, pluginPath } from "@/components/catalog/paths.ts";
import { pluginDraftOf } from "@/components/catalog/plugin-draft.ts";
import { PluginForm } from "@/components/catalog/plugin-form.tsx";
import { PageHeader } from "@/components/ui/layout.tsx";

export const metadata = { title: "Plugin settings" };

export default async function PluginSettingsPage({ params }: { params: IdParams }): Promise<ReactNode> {
  const { services } = await requireUser("admin");
  const entry = services.catalogStore.state().entries.get(await idFrom(params)) ?? notFound();
  const href = pluginPath(entry.plugin.pluginId);
  if (services.catalogStore.readOnlySource) redirect(href);
  return (
    <>
      <PageHeader
        title="Plugin settings"
        description="A new URL, command, variable or header ends the plugin's pending approvals. A rotated credential does not."
        back={{ href, label: entry.plugin.name }}
      />
      <PluginForm draft={await pluginDraftOf(services, entry)} />
    </>
  );
}

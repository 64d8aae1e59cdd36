import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { requireUser } from "@/app/_server/session.ts";
import { TO_CATALOG } from "@/components/catalog/paths.ts";
import { pluginDraftOf } from "@/components/catalog/plugin-draft.ts";
import { PluginForm } from "@/components/catalog/plugin-form.tsx";
import { PageHeader } from "@/components/ui/layout.tsx";

export const metadata = { title: "Add a plugin" };

export default async function NewPluginPage(): Promise<ReactNode> {
  const { services } = await requireUser("admin");
  if (services.catalogStore.readOnlySource) redirect("/catalog");
  return (
    <>
      <PageHeader
        title="Add a plugin"
        description="Say where the server is, test the connection, then choose how its tools are governed."
        back={TO_CATALOG}
      />
      <PluginForm draft={await pluginDraftOf(services)} />
    </>
  );
}

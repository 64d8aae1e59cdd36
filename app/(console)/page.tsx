import type { ReactNode } from "react";
import { requireUser } from "@/app/_server/session.ts";
import { PageHeader } from "@/components/ui/layout.tsx";

export default async function OverviewPage(): Promise<ReactNode> {
  await requireUser();
  return <PageHeader title="Overview" />;
}

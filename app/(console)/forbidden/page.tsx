import { Lock } from "lucide-react";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { requireUser } from "@/app/_server/session.ts";
import { ButtonLink } from "@/components/ui/button.tsx";
import { Card, EmptyState, PageHeader } from "@/components/ui/layout.tsx";

export const metadata: Metadata = { title: "No access" };

export default async function ForbiddenPage(): Promise<ReactNode> {
  const { user } = await requireUser();
  return (
    <>
      <PageHeader title="No access" />
      <Card>
        <EmptyState
          icon={Lock}
          title={`That page is not open to the ${user.role} role`}
          description="An admin can change your role."
          actions={<ButtonLink href="/">Go to the overview</ButtonLink>}
        />
      </Card>
    </>
  );
}

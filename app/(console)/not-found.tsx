import { SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { ButtonLink } from "@/components/ui/button.tsx";
import { Card, EmptyState, PageHeader } from "@/components/ui/layout.tsx";

export default function NotFound(): ReactNode {
  return (
    <>
      <PageHeader title="Not found" />
      <Card>
        <EmptyState
          icon={SearchX}
          title="There is nothing here"
          description="It may have been removed, or may not be open to you."
          actions={<ButtonLink href="/">Go to the overview</ButtonLink>}
        />
      </Card>
    </>
  );
}

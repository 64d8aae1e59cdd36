"use client";

import { TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "@/components/ui/button.tsx";
import { Card, EmptyState, PageHeader } from "@/components/ui/layout.tsx";

export default function PageFailed({ error }: { error: Error & { digest?: string } }): ReactNode {
  return (
    <>
      <PageHeader title="This page could not be shown" />
      <Card>
        <EmptyState
          icon={TriangleAlert}
          title="Nothing was changed"
          description={`The database may be out of reach. If this lasts, the server's log has the cause${error.digest ? `, under ${error.digest}` : ""}.`}
          actions={<Button onClick={() => window.location.reload()}>Try again</Button>}
        />
      </Card>
    </>
  );
}

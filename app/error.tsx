"use client";

import type { ReactNode } from "react";
import { LoneCard } from "@/components/shell/lone-card.tsx";
import { Button } from "@/components/ui/button.tsx";

export default function ConsoleFailed(): ReactNode {
  return (
    <LoneCard
      title="The workbench is unavailable"
      description="Its database may be out of reach. Calls are refused until it is back, and nothing is lost."
    >
      <Button onClick={() => window.location.reload()}>Try again</Button>
    </LoneCard>
  );
}

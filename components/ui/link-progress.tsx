"use client";

import { useLinkStatus } from "next/link";
import type { ReactNode } from "react";

/** Goes inside a link: a line along the top of the window while that link's page is on its way. */
export function LinkProgress(): ReactNode {
  const { pending } = useLinkStatus();
  return (
    pending && (
      <span
        aria-hidden
        className="pointer-events-none fixed inset-x-0 top-0 z-50 h-0.5 animate-pulse bg-accent"
      />
    )
  );
}

"use client";

import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useLive } from "@/components/ui/live.tsx";

/** Leaves the page when its session has ended, and renders it again when the user's access has changed. */
export function SessionWatch({ standing }: { standing: string }): ReactNode {
  const router = useRouter();

  async function check(): Promise<void> {
    const now: { standing: string | null } = await (await fetch("/api/session")).json();
    // A full load, so that nothing of the console stays in the tab.
    if (now.standing === null) location.reload();
    else if (now.standing !== standing) router.refresh();
  }

  // If the workbench is away, the stream asks again when it is back.
  useLive("session", () => void check().catch(() => {}));
  return null;
}

"use client";

import { useRouter } from "next/navigation";
import { type ReactNode, useEffect, useState } from "react";
import { useLive } from "@/components/ui/live.tsx";

/** Leaves the page when its session has ended, and renders it again when the user's access has changed. */
export function SessionWatch({ standing }: { standing: string }): ReactNode {
  const router = useRouter();
  const [latest, setLatest] = useState<string | null>(standing);

  useLive("session", () => {
    fetch("/api/session")
      .then(async (response) => setLatest((await response.json()).standing))
      // If the workbench is away, the stream asks again when it is back.
      .catch(() => {});
  });

  useEffect(() => {
    // A full load, so that nothing of the console stays in the tab.
    if (latest === null) location.reload();
    else if (latest !== standing) router.refresh();
  }, [latest, standing, router]);
  return null;
}

"use client";

import { useRouter } from "next/navigation";
import { type ReactNode, useEffect, useEffectEvent, useRef } from "react";
import type { ActionResult } from "@/components/ui/action-result.ts";

const POLL_MS = 1500;

/** Polls, because a notice for each record would put work on every call for the sake of an open tab. */
export function LiveTail({ latest }: { latest(): Promise<ActionResult<number>> }): ReactNode {
  const router = useRouter();
  const seen = useRef<number>(undefined);
  const look = useEffectEvent(async () => {
    const result = document.hidden ? null : await latest().catch(() => null);
    if (!result?.ok || result.value === seen.current) return;
    seen.current = result.value;
    router.refresh();
  });
  useEffect(() => {
    const timer = setInterval(look, POLL_MS);
    return () => clearInterval(timer);
  }, []);
  return null;
}

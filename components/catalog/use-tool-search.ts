"use client";

import { useEffect, useEffectEvent, useState } from "react";
import type { ActionResult } from "@/components/ui/action-result.ts";
import { toast } from "@/components/ui/toast.tsx";

const TYPING_PAUSE_MS = 200;

/** What the server finds for a query that is being typed. The answer to an earlier query is dropped. */
export function useToolSearch<T>(
  query: string,
  find: (query: string) => Promise<ActionResult<T>>,
): T | undefined {
  const [found, setFound] = useState<T>();
  const ask = useEffectEvent(find);
  useEffect(() => {
    let current = true;
    const search = async (): Promise<void> => {
      const result = await ask(query).catch(() => undefined);
      if (!current) return;
      if (result?.ok) setFound(result.value);
      else toast(result?.message ?? "The tools could not be listed. Try again.", "danger");
    };
    const timer = setTimeout(search, query ? TYPING_PAUSE_MS : 0);
    return () => {
      current = false;
      clearTimeout(timer);
    };
  }, [query]);
  return found;
}

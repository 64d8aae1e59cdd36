"use client";

import { useEffect, useState } from "react";
import type { ActionResult } from "./action-result.ts";

const TYPING_PAUSE_MS = 200;

/** Asks the server about what is being typed, and gives the latest answer with the text that it is about. */
export function useDebouncedAnswer<T>(
  text: string,
  ask: (text: string) => Promise<ActionResult<T>>,
): { text: string; value: T } | undefined {
  const [answer, setAnswer] = useState<{ text: string; value: T }>();
  useEffect(() => {
    if (text.trim() === "") return;
    let current = true;
    const timer = setTimeout(async () => {
      const result = await ask(text).catch(() => undefined);
      if (current && result?.ok) setAnswer({ text, value: result.value });
    }, TYPING_PAUSE_MS);
    return () => {
      current = false;
      clearTimeout(timer);
    };
  }, [text, ask]);
  return text.trim() === "" ? undefined : answer;
}

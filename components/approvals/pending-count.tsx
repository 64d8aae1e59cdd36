"use client";

import { createContext, type ReactNode, use, useCallback, useEffect, useRef, useState } from "react";
import { Badge } from "@/components/ui/badge.tsx";
import { formatNumber } from "@/components/ui/format.ts";
import { useLive } from "@/components/ui/live.tsx";

const Count = createContext(0);
const TITLE_PREFIX = /^\(\d+\) /;

/** Follows how many requests wait, and keeps that number in the tab's title. */
export function PendingCountProvider({ children }: { children: ReactNode }): ReactNode {
  const [count, setCount] = useState(0);
  const latest = useRef(0);
  const load = useCallback(async () => {
    const asked = ++latest.current;
    const answer = await fetch("/api/approvals/count")
      .then((response) => response.json())
      .catch(() => undefined);
    if (answer && asked === latest.current) setCount(answer.count);
  }, []);
  useEffect(() => void load(), [load]);
  useLive("approvals", load);

  useEffect(() => {
    function markTitle(): void {
      const title = `${count > 0 ? `(${count}) ` : ""}${document.title.replace(TITLE_PREFIX, "")}`;
      if (document.title && document.title !== title) document.title = title;
    }
    markTitle();
    // Each navigation writes a new title.
    const observer = new MutationObserver(markTitle);
    observer.observe(document, { subtree: true, childList: true, characterData: true });
    return () => observer.disconnect();
  }, [count]);

  return <Count value={count}>{children}</Count>;
}

export function PendingCount(): ReactNode {
  const count = use(Count);
  if (count === 0) return null;
  return (
    <Badge tone="warning" className="tabular-nums">
      {formatNumber(count)}
      <span className="sr-only"> pending</span>
    </Badge>
  );
}

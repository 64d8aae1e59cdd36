"use client";

import { usePathname, useRouter } from "next/navigation";
import { type FormEvent, type ReactNode, useEffect, useRef } from "react";
import { hrefWith } from "./format.ts";

const TYPING_PAUSE_MS = 250;

/** Writes its named controls into the URL as they change. Give each its `defaultValue` from the URL. */
export function FilterBar({ children }: { children: ReactNode }): ReactNode {
  const router = useRouter();
  const path = usePathname();
  const timer = useRef<number>(undefined);
  useEffect(() => () => clearTimeout(timer.current), []);

  function apply(event: FormEvent<HTMLFormElement>, delay: number): void {
    const query = Object.fromEntries(new FormData(event.currentTarget)) as Record<string, string>;
    clearTimeout(timer.current);
    timer.current = window.setTimeout(() => router.replace(hrefWith(path, query), { scroll: false }), delay);
  }

  return (
    <search className="mb-3">
      <form
        className="flex flex-wrap items-center gap-2 [&>input]:w-64 [&>input]:max-sm:w-full [&>select]:w-auto [&>select]:max-w-56"
        onChange={(event) => apply(event, event.target instanceof HTMLInputElement ? TYPING_PAUSE_MS : 0)}
        onSubmit={(event) => {
          event.preventDefault();
          apply(event, 0);
        }}
      >
        {children}
      </form>
    </search>
  );
}

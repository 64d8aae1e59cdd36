import Link from "next/link";
import type { ReactNode } from "react";
import { ButtonLink } from "./button.tsx";
import { cn } from "./cn.ts";
import { LinkProgress } from "./link-progress.tsx";

export interface Tab {
  href: string;
  label: ReactNode;
  current: boolean;
}

/** Tabs that are links, so each has its own URL. */
export function Tabs({ label, tabs }: { label: string; tabs: Tab[] }): ReactNode {
  return (
    <nav aria-label={label} className="mb-4 flex gap-5 overflow-x-auto border-b">
      {tabs.map((tab) => (
        <Link
          key={tab.href}
          href={tab.href}
          prefetch={false}
          aria-current={tab.current ? "page" : undefined}
          className={cn(
            "flex items-center gap-1.5 whitespace-nowrap border-b-2 py-2 font-medium -outline-offset-2",
            tab.current ? "border-accent" : "border-transparent text-muted hover:text-ink",
          )}
        >
          {tab.label}
          <LinkProgress />
        </Link>
      ))}
    </nav>
  );
}

interface PagerProps {
  summary?: ReactNode;
  previous?: string | undefined;
  next?: string | undefined;
  labels?: [previous: string, next: string];
}

/** The foot of a flush card. */
export function Pager({ summary, previous, next, labels = ["Previous", "Next"] }: PagerProps): ReactNode {
  if (!summary && !previous && !next) return null;
  return (
    <div className="flex min-h-11 items-center gap-2 border-t px-4 py-2">
      <span className="mr-auto text-muted text-xs">{summary}</span>
      {previous && (
        <ButtonLink size="small" href={previous}>
          {labels[0]}
        </ButtonLink>
      )}
      {next && (
        <ButtonLink size="small" href={next}>
          {labels[1]}
        </ButtonLink>
      )}
    </div>
  );
}

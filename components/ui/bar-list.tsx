import Link from "next/link";
import type { ReactNode } from "react";
import { cn } from "./cn.ts";

export interface Bar {
  key: string;
  label: ReactNode;
  /** From 0 to 1. */
  share: number;
  figure: string;
  href?: string | undefined;
  alarming?: boolean;
}

/** Horizontal bars, each with its figure in words and a link to the records behind it. */
export function BarList({ bars, empty }: { bars: Bar[]; empty: ReactNode }): ReactNode {
  if (!bars.some(({ share }) => share > 0)) return <p className="py-6 text-center text-muted">{empty}</p>;
  return (
    <ul className="grid grid-cols-1 gap-0.5">
      {bars.map(({ key, label, share, figure, href, alarming }) => {
        const content = (
          <>
            <span className="w-2/5 shrink-0 truncate">{label}</span>
            <span aria-hidden className="h-2 flex-1 overflow-hidden rounded-full bg-sunken">
              <span
                className={cn(
                  "block h-full rounded-full",
                  alarming ? "bg-danger" : "bg-accent",
                  share > 0 && "min-w-1",
                )}
                style={{ width: `${Math.min(share, 1) * 100}%` }}
              />
            </span>
            <span className="min-w-14 text-right text-muted tabular-nums">{figure}</span>
          </>
        );
        const row = "-mx-2 flex h-7 items-center gap-3 rounded px-2 text-xs";
        return (
          <li key={key}>
            {href ? (
              <Link href={href} prefetch={false} className={cn(row, "hover:bg-canvas")}>
                {content}
              </Link>
            ) : (
              <div className={row}>{content}</div>
            )}
          </li>
        );
      })}
    </ul>
  );
}

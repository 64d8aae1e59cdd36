import type { ReactNode } from "react";
import { formatNumber, hrefWith } from "@/components/ui/format.ts";
import { Pager } from "@/components/ui/navigation.tsx";

/** One page of a list that is held in memory. A page past the end is the last one. */
export function paginate<T>(
  all: readonly T[],
  size: number,
  path: string,
  query: Record<string, string | undefined>,
): { items: T[]; pager: ReactNode } {
  const last = Math.max(Math.ceil(all.length / size), 1);
  const page = Math.min(Math.max(Math.trunc(Number(query.page)) || 1, 1), last);
  const start = (page - 1) * size;
  const items = all.slice(start, start + size);
  const pager = last > 1 && (
    <Pager
      summary={`${formatNumber(start + 1)}–${formatNumber(start + items.length)} of ${formatNumber(all.length)}`}
      previous={page > 1 ? hrefWith(path, { ...query, page: page - 1 }) : undefined}
      next={page < last ? hrefWith(path, { ...query, page: page + 1 }) : undefined}
    />
  );
  return { items, pager };
}

import type { ReactNode } from "react";
import { formatNumber, hrefWith } from "./format.ts";
import { Pager } from "./navigation.tsx";

type Query = Record<string, string | undefined>;

interface ListPagerProps {
  page: { number: number; hasNext: boolean };
  path: string;
  query: Query;
  summary?: string;
}

/** The foot of a list whose pages are numbered in the URL. */
export function ListPager({ page, path, query, summary }: ListPagerProps): ReactNode {
  const at = (number: number): string => hrefWith(path, { ...query, page: number });
  return (
    <Pager
      summary={summary}
      previous={page.number > 1 ? at(page.number - 1) : undefined}
      next={page.hasNext ? at(page.number + 1) : undefined}
    />
  );
}

/** One page of a list that is held in memory. A page past the end is the last one. */
export function paginate<T>(
  all: readonly T[],
  size: number,
  path: string,
  query: Query,
): { items: T[]; pager: ReactNode } {
  const last = Math.max(Math.ceil(all.length / size), 1);
  const page = Math.min(Math.max(Math.trunc(Number(query.page)) || 1, 1), last);
  const start = (page - 1) * size;
  const items = all.slice(start, start + size);
  const pager = last > 1 && (
    <ListPager
      page={{ number: page, hasNext: page < last }}
      path={path}
      query={query}
      summary={`${formatNumber(start + 1)}–${formatNumber(start + items.length)} of ${formatNumber(all.length)}`}
    />
  );
  return { items, pager };
}

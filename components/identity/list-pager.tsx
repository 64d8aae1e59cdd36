import type { ReactNode } from "react";
import { hrefWith } from "@/components/ui/format.ts";
import { Pager } from "@/components/ui/navigation.tsx";
import type { Page } from "@/lib/identity/paging.ts";

export interface ListPlace {
  path: string;
  query: Record<string, string | undefined>;
}

export function ListPager({ page, path, query }: ListPlace & { page: Page<unknown> }): ReactNode {
  const at = (number: number): string => hrefWith(path, { ...query, page: number });
  return (
    <Pager
      previous={page.number > 1 ? at(page.number - 1) : undefined}
      next={page.hasNext ? at(page.number + 1) : undefined}
    />
  );
}

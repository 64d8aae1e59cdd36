import Link from "next/link";
import type { ReactNode } from "react";
import { countOf, hrefWith } from "@/components/ui/format.ts";
import { Notice } from "@/components/ui/layout.tsx";

export function ReviewNotice({ count, pluginId }: { count: number; pluginId?: string }): ReactNode {
  return (
    count > 0 && (
      <Notice tone="warning" className="mb-4">
        {countOf(count, "new or changed tool is", "new or changed tools are")} withheld from agents.{" "}
        <Link href={hrefWith("/catalog/review", { plugin: pluginId })} prefetch={false} className="link">
          Review
        </Link>
      </Notice>
    )
  );
}

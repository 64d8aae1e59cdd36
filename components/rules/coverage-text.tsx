import type { ReactNode } from "react";
import { Code } from "@/components/ui/code.tsx";
import type { CatalogSnapshot } from "@/lib/catalog/layer.ts";
import type { Coverage } from "@/lib/governance/coverage.ts";

/** Names what a rule or limit is for, and marks what has left the catalog. */
export function CoverageText({
  coverage,
  catalog,
}: {
  coverage: Coverage;
  catalog: CatalogSnapshot;
}): ReactNode {
  const parts = [
    ...coverage.pluginIds.map((id) => ({ id, prefix: "plugin ", known: catalog.plugins.has(id) })),
    ...coverage.toolIds.map((id) => ({ id, prefix: "", known: catalog.tools.has(id) })),
  ];
  if (parts.length === 0) return "all tools";
  return parts.map(({ id, prefix, known }, index) => (
    <span key={prefix + id}>
      {index > 0 && ", "}
      {prefix}
      <Code>{id}</Code>
      {!known && <span className="text-warning"> (not in the catalog)</span>}
    </span>
  ));
}

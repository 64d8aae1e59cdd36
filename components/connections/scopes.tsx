import type { ReactNode } from "react";
import { Code } from "@/components/ui/code.tsx";

export function Scopes({ scopes }: { scopes: string[] }): ReactNode {
  return (
    <span className="inline-flex flex-wrap gap-1">
      {scopes.map((scope) => (
        <Code key={scope} className="rounded bg-sunken px-1.5">
          {scope}
        </Code>
      ))}
    </span>
  );
}

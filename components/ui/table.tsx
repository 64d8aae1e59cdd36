import type { ComponentProps, ReactNode } from "react";
import { cn } from "./cn.ts";

/** Scrolls sideways inside its card on a narrow screen. `head` is a row's worth of `Th`. */
export function Table({
  label,
  head,
  children,
}: {
  label: string;
  head: ReactNode;
  children: ReactNode;
}): ReactNode {
  return (
    <section
      aria-label={`${label} table`}
      tabIndex={0}
      className="relative overflow-x-auto -outline-offset-2"
    >
      <table aria-label={label} className="w-full text-left">
        <thead className="border-b text-muted text-xs">
          <tr>{head}</tr>
        </thead>
        <tbody className="divide-y">{children}</tbody>
      </table>
    </section>
  );
}

export function Th({ className, ...props }: ComponentProps<"th">): ReactNode {
  return (
    <th
      scope="col"
      className={cn("whitespace-nowrap px-3 py-2 font-medium first:pl-4 last:pr-4", className)}
      {...props}
    />
  );
}

export function Tr({ className, ...props }: ComponentProps<"tr">): ReactNode {
  return <tr className={cn("hover:bg-canvas", className)} {...props} />;
}

export function Td({ className, ...props }: ComponentProps<"td">): ReactNode {
  return <td className={cn("px-3 py-2 first:pl-4 last:pr-4", className)} {...props} />;
}

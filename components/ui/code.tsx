import type { ReactNode } from "react";
import { cn } from "./cn.ts";
import { CopyButton } from "./copy-button.tsx";
import { VisibleText } from "./visible-text.tsx";

/** An id or a name within a line. */
export function Code({ children, className }: { children: string; className?: string }): ReactNode {
  return (
    <code className={cn("wrap-anywhere font-mono text-[0.92em]", className)}>
      <VisibleText text={children} />
    </code>
  );
}

/** A labelled, scrolling box of preformatted text. */
export function Preformatted({
  label,
  className,
  children,
}: {
  label: string;
  className?: string;
  children: ReactNode;
}): ReactNode {
  return (
    <section
      aria-label={label}
      tabIndex={0}
      className={cn("max-h-96 overflow-auto rounded-md bg-sunken p-3", className)}
    >
      <pre className="wrap-anywhere whitespace-pre-wrap font-mono text-xs leading-5">{children}</pre>
    </section>
  );
}

export function CodeBlock({ label, text }: { label: string; text: string }): ReactNode {
  return (
    <div className="relative min-w-0">
      <Preformatted label={label} className="pr-12">
        <VisibleText text={text} />
      </Preformatted>
      <CopyButton text={text} label={label} className="absolute top-1.5 right-2" />
    </div>
  );
}

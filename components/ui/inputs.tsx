import type { ComponentProps, ReactNode } from "react";
import { cn } from "./cn.ts";
import { labelOf } from "./format.ts";

const CONTROL =
  "w-full min-w-0 rounded-md border border-line-strong bg-surface px-2.5 text-ink placeholder:text-muted/80 disabled:bg-sunken disabled:text-muted aria-invalid:border-danger";

export function Input({ className, ...props }: ComponentProps<"input">): ReactNode {
  return <input className={cn(CONTROL, "h-9", className)} {...props} />;
}

export function Textarea({ className, ...props }: ComponentProps<"textarea">): ReactNode {
  return <textarea rows={3} className={cn(CONTROL, "block py-2", className)} {...props} />;
}

export function Select({ className, ...props }: ComponentProps<"select">): ReactNode {
  return <select className={cn(CONTROL, "h-9", className)} {...props} />;
}

/** An option for each identifier. */
export function Options({ values }: { values: readonly string[] }): ReactNode {
  return values.map((value) => (
    <option key={value} value={value}>
      {labelOf(value)}
    </option>
  ));
}

type ChoiceProps = ComponentProps<"input"> & { label: ReactNode; hint?: ReactNode; hideLabel?: boolean };

/** A checkbox, or with `type="radio"` a radio button. */
export function Choice({ label, hint, hideLabel, className, ...props }: ChoiceProps): ReactNode {
  return (
    <label className={cn("relative flex items-start gap-2", className)}>
      <input type="checkbox" className="mt-0.5 size-4 shrink-0 accent-accent" {...props} />
      <span className={hideLabel ? "sr-only" : "wrap-anywhere min-w-0"}>
        {label}
        {hint && <span className="block text-muted text-xs">{hint}</span>}
      </span>
    </label>
  );
}

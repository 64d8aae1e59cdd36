import { LoaderCircle } from "lucide-react";
import Link from "next/link";
import type { ComponentProps, ReactNode } from "react";
import { cn } from "./cn.ts";
import { LinkProgress } from "./link-progress.tsx";

const VARIANTS = {
  primary: "bg-accent text-on-accent hover:bg-accent/90",
  secondary: "border border-line-strong bg-surface hover:bg-sunken",
  ghost: "text-muted hover:bg-sunken hover:text-ink",
  danger: "border border-danger/40 bg-surface text-danger hover:bg-danger-soft",
};

const SIZES = { small: "h-7 px-2.5 text-xs", medium: "h-9 px-3.5 text-sm", icon: "size-8" };

export interface ButtonLook {
  variant?: keyof typeof VARIANTS;
  size?: keyof typeof SIZES;
  className?: string | undefined;
}

export type ButtonProps = ComponentProps<"button"> & ButtonLook & { busy?: boolean };

export function buttonClass({ variant = "secondary", size = "medium", className }: ButtonLook): string {
  return cn(
    "inline-flex shrink-0 items-center justify-center gap-1.5 whitespace-nowrap rounded-md font-medium disabled:opacity-50 [&_svg]:size-4 [&_svg]:shrink-0",
    VARIANTS[variant],
    SIZES[size],
    className,
  );
}

export function Button({
  variant,
  size,
  className,
  busy,
  disabled,
  children,
  ...props
}: ButtonProps): ReactNode {
  return (
    <button
      type="button"
      disabled={disabled || busy}
      className={buttonClass({ variant, size, className })}
      {...props}
    >
      {busy && <LoaderCircle className="animate-spin" aria-hidden />}
      {children}
    </button>
  );
}

export function ButtonLink({
  variant,
  size,
  className,
  children,
  ...props
}: ComponentProps<typeof Link> & ButtonLook): ReactNode {
  return (
    <Link prefetch={false} className={buttonClass({ variant, size, className })} {...props}>
      {children}
      <LinkProgress />
    </Link>
  );
}

export function Kbd({ children }: { children: ReactNode }): ReactNode {
  return (
    <kbd className="rounded border border-current/30 px-1 font-sans text-[11px] leading-4 max-md:hidden">
      {children}
    </kbd>
  );
}

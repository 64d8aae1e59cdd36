import type { ReactNode } from "react";
import { Brand } from "./brand.tsx";

/** The frame of a page that stands outside the console, such as signing in. */
export function LoneCard({
  title,
  description,
  children,
}: {
  title: string;
  description?: ReactNode;
  children?: ReactNode;
}): ReactNode {
  return (
    <main className="mx-auto grid w-full max-w-md grid-cols-1 gap-6 px-4 pt-[10vh] pb-10">
      <div className="flex justify-center text-base">
        <Brand />
      </div>
      <div className="wrap-anywhere rounded-lg border bg-surface p-6">
        <h1 className="font-semibold text-lg tracking-tight">{title}</h1>
        {description && <div className="mt-1 text-muted">{description}</div>}
        {children && <div className="mt-5">{children}</div>}
      </div>
    </main>
  );
}

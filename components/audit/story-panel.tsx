"use client";

import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { Dialog } from "@/components/ui/dialog.tsx";

/** Open for as long as the URL names a record. */
export function StoryPanel({
  title,
  closeHref,
  children,
}: {
  title: string;
  closeHref: string;
  children: ReactNode;
}): ReactNode {
  const router = useRouter();
  return (
    <Dialog
      open
      shape="panel"
      title={title}
      onOpenChange={() => router.replace(closeHref, { scroll: false })}
    >
      {children}
    </Dialog>
  );
}

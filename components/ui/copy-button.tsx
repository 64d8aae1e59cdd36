"use client";

import { Copy } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "./button.tsx";
import { toast } from "./toast.tsx";

export function CopyButton({
  text,
  label,
  className,
}: {
  text: string;
  label: string;
  className?: string;
}): ReactNode {
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      toast("Copied.");
    } catch {
      toast("The browser refused to copy. Select the text instead.", "warning");
    }
  }
  return (
    <Button variant="ghost" size="icon" aria-label={`Copy ${label}`} className={className} onClick={copy}>
      <Copy aria-hidden />
    </Button>
  );
}

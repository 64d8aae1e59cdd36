import type { ReactNode } from "react";
import { LoneCard } from "@/components/shell/lone-card.tsx";
import { ButtonLink } from "@/components/ui/button.tsx";

export default function NoSuchPage(): ReactNode {
  return (
    <LoneCard title="There is no such page" description="Check the address.">
      <ButtonLink href="/">Go to the overview</ButtonLink>
    </LoneCard>
  );
}

import type { ReactNode } from "react";
import { PageHeader } from "@/components/ui/layout.tsx";
import { Tabs } from "@/components/ui/navigation.tsx";

const TABS = [
  { href: "/people", label: "Users" },
  { href: "/people/services", label: "Service accounts" },
  { href: "/people/groups", label: "Groups" },
];

export function PeopleHeader({ path, actions }: { path: string; actions: ReactNode }): ReactNode {
  return (
    <>
      <PageHeader title="People" description="Who may use this workbench, and for what." actions={actions} />
      <Tabs label="People" tabs={TABS.map((tab) => ({ ...tab, current: tab.href === path }))} />
    </>
  );
}

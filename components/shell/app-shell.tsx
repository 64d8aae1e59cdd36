import { Inbox, Menu } from "lucide-react";
import type { ReactNode } from "react";
import { Button, ButtonLink } from "@/components/ui/button.tsx";
import { Dialog } from "@/components/ui/dialog.tsx";
import { Brand } from "./brand.tsx";
import { CommandPalette, PaletteButton, type PaletteProps } from "./command-palette.tsx";
import { NavLinks } from "./nav-links.tsx";
import { UserMenu, type UserMenuProps } from "./user-menu.tsx";

interface AppShellProps extends UserMenuProps {
  findTools: PaletteProps["findTools"];
  marks: Record<string, ReactNode>;
  children: ReactNode;
}

export function AppShell({ user, signOut, findTools, marks, children }: AppShellProps): ReactNode {
  const links = <NavLinks userRole={user.role} marks={marks} />;
  const account = <UserMenu user={user} signOut={signOut} />;
  return (
    <div className="md:pl-56">
      <a href="#main" className="fixed -top-16 left-2 z-50 rounded-md bg-surface p-2 focus:top-2">
        Skip to content
      </a>
      <aside
        aria-label="Sidebar"
        className="fixed inset-y-0 left-0 z-10 flex w-56 flex-col border-r bg-surface max-md:hidden"
      >
        <div className="p-4">
          <Brand />
        </div>
        <PaletteButton className="mx-2 mb-2 flex h-8 shrink-0 items-center gap-2.5 rounded-md border px-2 text-muted hover:bg-sunken" />
        <div className="flex-1 overflow-y-auto p-2 pt-1">{links}</div>
        <div className="border-t p-2">{account}</div>
      </aside>
      <header className="sticky top-0 z-30 flex items-center gap-2 border-b bg-surface px-2 py-2 md:hidden">
        <Dialog
          shape="menu"
          title={<Brand />}
          trigger={
            <Button variant="ghost" size="icon" aria-label="Menu">
              <Menu aria-hidden />
            </Button>
          }
        >
          {links}
          <div className="mt-4 border-t pt-2">{account}</div>
        </Dialog>
        <Brand />
        <ButtonLink href="/approvals" variant="ghost" size="small" className="ml-auto h-8 px-2">
          <Inbox aria-hidden />
          <span className="sr-only">Approvals</span>
          {marks["/approvals"]}
        </ButtonLink>
        <PaletteButton className="grid size-8 place-items-center rounded-md text-muted" />
      </header>
      <CommandPalette userRole={user.role} findTools={findTools} />
      <main id="main" className="mx-auto max-w-7xl px-4 py-5 md:px-8 md:py-7">
        {children}
      </main>
    </div>
  );
}

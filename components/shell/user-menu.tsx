"use client";

import { ChevronsUpDown, LogOut, Monitor, Moon, Sun, UserRound } from "lucide-react";
import Link from "next/link";
import { DropdownMenu } from "radix-ui";
import type { ReactNode } from "react";
import { labelOf } from "@/components/ui/format.ts";
import type { Role } from "@/lib/models/actor.ts";
import { chooseTheme, THEMES } from "./theme.ts";

const ITEM =
  "flex h-8 cursor-pointer items-center gap-2.5 rounded px-2 outline-none data-highlighted:bg-sunken [&_svg]:size-4 [&_svg]:text-muted";
const THEME_ICONS = {
  system: <Monitor aria-hidden />,
  light: <Sun aria-hidden />,
  dark: <Moon aria-hidden />,
};

export interface UserMenuProps {
  user: { email: string; role: Role };
  signOut(): Promise<unknown>;
}

export function UserMenu({ user, signOut }: UserMenuProps): ReactNode {
  return (
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger className="flex w-full items-center gap-2 rounded-md px-2 py-1.5 text-left hover:bg-sunken">
        <span className="min-w-0 flex-1">
          <span className="block truncate font-medium">{user.email}</span>
          <span className="block text-muted text-xs">{labelOf(user.role)}</span>
        </span>
        <ChevronsUpDown className="size-4 text-muted" aria-hidden />
      </DropdownMenu.Trigger>
      <DropdownMenu.Content
        side="top"
        align="start"
        sideOffset={6}
        className="z-50 w-52 rounded-lg border bg-surface p-1 shadow-lg"
      >
        <DropdownMenu.Item asChild className={ITEM}>
          <Link href="/account" prefetch={false}>
            <UserRound aria-hidden />
            Your account
          </Link>
        </DropdownMenu.Item>
        <DropdownMenu.Separator className="my-1 border-t" />
        {THEMES.map((theme) => (
          <DropdownMenu.Item key={theme} className={ITEM} onSelect={() => chooseTheme(theme)}>
            {THEME_ICONS[theme]}
            {labelOf(theme)} theme
          </DropdownMenu.Item>
        ))}
        <DropdownMenu.Separator className="my-1 border-t" />
        <DropdownMenu.Item className={ITEM} onSelect={() => void signOut()}>
          <LogOut aria-hidden />
          Sign out
        </DropdownMenu.Item>
      </DropdownMenu.Content>
    </DropdownMenu.Root>
  );
}

import {
  Bell,
  Boxes,
  Cable,
  FlaskConical,
  Gauge,
  Inbox,
  KeyRound,
  LayoutDashboard,
  Library,
  Link2,
  type LucideIcon,
  Route,
  Scale,
  ScrollText,
  ShieldCheck,
  Users,
} from "lucide-react";
import { hasRole, type Role } from "@/lib/models/actor.ts";

export interface Destination {
  href: string;
  label: string;
  icon: LucideIcon;
  /** Everyone when absent. The page checks the role again itself. */
  roles?: Role[];
}

export interface Section {
  title: string;
  pages: Destination[];
}

const SECTIONS: Section[] = [
  {
    title: "",
    pages: [
      { href: "/", label: "Overview", icon: LayoutDashboard },
      { href: "/approvals", label: "Approvals", icon: Inbox },
      { href: "/audit", label: "Audit log", icon: ScrollText, roles: ["auditor"] },
    ],
  },
  {
    title: "Tools",
    pages: [
      { href: "/catalog", label: "Catalog", icon: Library },
      { href: "/playground", label: "Playground", icon: FlaskConical },
      { href: "/toolsets", label: "Toolsets", icon: Boxes, roles: ["admin"] },
      { href: "/router", label: "Router", icon: Route, roles: ["admin"] },
    ],
  },
  {
    title: "Control",
    pages: [
      { href: "/governance", label: "Governance", icon: ShieldCheck, roles: ["auditor"] },
      { href: "/rules", label: "Rules", icon: Scale, roles: ["admin"] },
      { href: "/limits", label: "Limits", icon: Gauge, roles: ["admin"] },
      { href: "/notifications", label: "Notifications", icon: Bell, roles: ["admin"] },
    ],
  },
  {
    title: "Access",
    pages: [
      { href: "/connect", label: "Connect an agent", icon: Cable },
      { href: "/connections", label: "Connections", icon: Link2 },
      { href: "/keys", label: "Keys", icon: KeyRound },
      { href: "/people", label: "People", icon: Users, roles: ["admin"] },
    ],
  },
];

export function sectionsFor(role: Role): Section[] {
  const isOpen = ({ roles }: Destination): boolean => !roles || hasRole({ role }, ...roles);
  return SECTIONS.map(({ title, pages }) => ({ title, pages: pages.filter(isOpen) })).filter(
    ({ pages }) => pages.length > 0,
  );
}

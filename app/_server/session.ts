import { redirect } from "next/navigation";
import { type Caller, hasRole, type Role } from "@/lib/models/actor.ts";
import { sharedServices } from "@/lib/shared-services.ts";
import type { Services } from "@/lib/workbench.ts";

export interface Visit {
  services: Services;
  user: Caller;
}

/** The signed-in user as they stand now, or null. */
export async function currentUser(): Promise<Caller | null> {
  return null;
}

/** Every console page starts with this. With no roles, anyone signed in may pass. */
export async function requireUser(...roles: Role[]): Promise<Visit> {
  const user = await currentUser();
  if (!user) redirect("/sign-in");
  if (roles.length > 0 && !hasRole(user, ...roles)) redirect("/forbidden");
  return { services: sharedServices(), user };
}

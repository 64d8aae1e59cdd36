import { currentUser } from "@/app/_server/session.ts";
import { countPending } from "@/lib/approvals/list.ts";
import { hasRole } from "@/lib/models/actor.ts";
import { sharedServices } from "@/lib/shared-services.ts";

/** For a reviewer, the requests that wait for them; for anyone else, their own. */
export async function GET(): Promise<Response> {
  const user = await currentUser();
  const count = user
    ? await countPending(sharedServices(), user, hasRole(user, "reviewer") ? "decidable" : "mine")
    : 0;
  return Response.json({ count }, { headers: { "cache-control": "no-store" } });
}

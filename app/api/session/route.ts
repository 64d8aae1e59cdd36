import { currentUser } from "@/app/_server/session.ts";
import { digestOf } from "@/lib/core/json.ts";

/** Changes with the user's role, groups or clearance. Null when signed out. */
export async function GET(): Promise<Response> {
  const user = await currentUser();
  return Response.json({ standing: user && digestOf(user) }, { headers: { "cache-control": "no-store" } });
}

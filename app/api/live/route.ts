import { currentUser } from "@/app/_server/session.ts";
import { liveStream } from "@/lib/server/live-stream.ts";
import { sharedServices } from "@/lib/shared-services.ts";

export async function GET(request: Request): Promise<Response> {
  const user = await currentUser();
  // 204 is how a server tells an EventSource to stop reconnecting.
  if (!user) return new Response(null, { status: 204 });
  return liveStream(sharedServices(), user, request.signal);
}

import { metrics } from "@/lib/server/probes.ts";
import { sharedServices } from "@/lib/shared-services.ts";

export function GET(request: Request): Promise<Response> {
  return metrics(sharedServices(), request);
}

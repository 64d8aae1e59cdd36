import { readiness } from "@/lib/server/probes.ts";
import { sharedServices } from "@/lib/shared-services.ts";

export function GET(): Promise<Response> {
  return readiness(sharedServices());
}

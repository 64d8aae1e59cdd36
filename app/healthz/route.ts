import { liveness } from "@/lib/server/probes.ts";

export function GET(): Response {
  return liveness();
}

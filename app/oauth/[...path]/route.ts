import { sharedServices } from "@/lib/shared-services.ts";

function handle(request: Request): Promise<Response> {
  return sharedServices().oauth.handle(request);
}

export { handle as GET, handle as OPTIONS, handle as POST };

import { sharedServices } from "@/lib/shared-services.ts";

function handle(request: Request): Promise<Response> {
  return sharedServices().mcp.handle(request);
}

export { handle as DELETE, handle as GET, handle as OPTIONS, handle as POST };

import type { NextRequest } from "next/server";
import { currentOrigin, handlers } from "@/app/_server/auth.ts";

/** next-auth builds its callback address from the request's URL, where Next puts the listening address. */
async function handle(request: NextRequest): Promise<Response> {
  const { pathname, search } = request.nextUrl;
  const { method, headers, body } = request;
  const init = { method, headers, body, duplex: "half" };
  return handlers.GET(new Request(`${await currentOrigin()}${pathname}${search}`, init) as NextRequest);
}

export { handle as GET, handle as POST };

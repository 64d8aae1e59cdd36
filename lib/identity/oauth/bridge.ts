import { IncomingMessage, ServerResponse } from "node:http";
import { Socket } from "node:net";
import type { Provider } from "oidc-provider";

const PASSED_ON = ["accept", "authorization", "content-type", "cookie"];

/** oidc-provider speaks `node:http`, and a route handler has only a web request. */
export function nodeExchange(
  url: URL,
  method: string,
  headers: Pick<Headers, "get">,
  body = "",
): [IncomingMessage, ServerResponse] {
  const incoming = new IncomingMessage(new Socket());
  const given = PASSED_ON.map((name) => [name, headers.get(name)]).filter(([, value]) => value);
  incoming.headers = {
    ...Object.fromEntries(given),
    host: url.host,
    "x-forwarded-proto": url.protocol.slice(0, -1),
    "content-length": String(Buffer.byteLength(body)),
  };
  Object.assign(incoming, { method, url: `${url.pathname}${url.search}`, complete: true });
  incoming.push(body);
  incoming.push(null);
  return [incoming, new ServerResponse(incoming)];
}

/** The provider writes each answer whole, with one call of `end`. */
export async function askProvider(
  provider: Provider,
  [incoming, outgoing]: [IncomingMessage, ServerResponse],
): Promise<Response> {
  let body: string | undefined;
  outgoing.end = (chunk?: unknown): ServerResponse => {
    body = chunk?.toString();
    return outgoing;
  };
  await provider.callback()(incoming, outgoing);
  const headers = Object.entries(outgoing.getHeaders()).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, String(value)]),
  );
  return new Response(body || null, { status: outgoing.statusCode, headers });
}

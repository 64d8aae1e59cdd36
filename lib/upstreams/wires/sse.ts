import { type JSONRPCMessage, SSEClientTransport, SseError } from "@modelcontextprotocol/client";
import { type Fault, notDelivered, resultTooLarge } from "../faults.ts";
import type { Address } from "../target.ts";
import { faultOf, guardFetch } from "./guarded-fetch.ts";
import type { Wire, WireListener } from "./wire.ts";

/** The HTTP+SSE transport of 2024-11-05: one stream for all that comes back, and a POST for each message. */
export function openSse(address: Address, send: typeof fetch, limit: number, listener: WireListener): Wire {
  const guard = guardFetch(send, limit, () => listener.lose(resultTooLarge(limit).message));
  let refusal: Fault | undefined;
  const transport = new SSEClientTransport(address.url, {
    fetch: (url, init) =>
      guard.fetch(url, init).catch((error) => {
        if (init?.method !== "POST") refusal = faultOf(error);
        throw error;
      }),
    redirectPolicy: "follow",
    requestInit: { headers: address.headers },
  });
  const started = transport.start().then(
    () => {
      // Left alone, the SDK would reconnect into a new session that has had no handshake.
      transport.onerror = (error) =>
        error instanceof SseError && listener.lose("The server closed its event stream.");
      return undefined;
    },
    (error: Error) => refusal ?? notDelivered(`The server's event stream did not open: ${error.message}`),
  );
  transport.onmessage = (message) => {
    guard.messageEnded();
    listener.receive(message);
  };
  const deliver = async (message: unknown): Promise<Fault | undefined> =>
    (await started) ?? transport.send(message as JSONRPCMessage).then(() => undefined, faultOf);

  return {
    streamPerRequest: false,
    carriesAnswers: true,
    request: (id, message) => void deliver(message).then((fault) => fault && listener.fail(id, fault)),
    post: async (message) => void (await deliver(message)),
    useVersion: (version) => transport.setProtocolVersion(version),
    close: () => transport.close(),
  };
}

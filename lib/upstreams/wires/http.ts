import { setTimeout as sleep } from "node:timers/promises";
import { type JSONRPCMessage, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { outcomeUnknown, resultTooLarge } from "../faults.ts";
import type { Address } from "../target.ts";
import { faultOf, guardFetch } from "./guarded-fetch.ts";
import type { Outgoing, Wire, WireListener } from "./wire.ts";

/** For a message that has no answer, and for the goodbye. */
const POST_MS = 5000;
const GOODBYE_MS = 1000;
/** Some servers send no headers on their notice stream until they have something to say. */
const STREAM_OPENING_MS = 250;
/** Time for a server to end an answered stream itself, which keeps the socket for the next request. */
const LINGER_MS = 1000;
const RECONNECTION = {
  initialReconnectionDelay: 250,
  maxReconnectionDelay: 10_000,
  reconnectionDelayGrowFactor: 2,
};

interface Hooks {
  carrier?: number;
  onOverflow?(): void;
  send?: typeof fetch;
  maxRetries?: number;
}

/**
 * Streamable HTTP. Each message gets an SDK transport of its own on the shared session, because that
 * is how we learn on which request's stream a question or a log message came.
 */
export class HttpWire implements Wire {
  readonly streamPerRequest = true;
  readonly #address: Address;
  readonly #send: typeof fetch;
  readonly #limit: number;
  readonly #listener: WireListener;
  readonly #streams = new Map<number, StreamableHTTPClientTransport>();
  readonly #answered = new Set<number>();
  #notices: StreamableHTTPClientTransport | undefined;
  #handshake: StreamableHTTPClientTransport | undefined;
  #version: string | undefined;

  constructor(address: Address, send: typeof fetch, limit: number, listener: WireListener) {
    this.#address = address;
    this.#send = send;
    this.#limit = limit;
    this.#listener = listener;
  }

  get carriesAnswers(): boolean {
    return this.#handshake?.sessionId !== undefined;
  }

  useVersion(version: string): void {
    this.#version = version;
  }

  request(id: number, message: Outgoing, headers?: Record<string, string>): void {
    const onOverflow = (): void => this.#listener.fail(id, resultTooLarge(this.#limit));
    const onRequestStreamEnd = (): void => {
      this.#streams.delete(id);
      if (!this.#answered.delete(id))
        this.#listener.fail(id, outcomeUnknown("The server closed the connection without answering."));
    };
    let streamed = false;
    const send: typeof fetch = async (url, init) => {
      const response = await this.#send(url, init);
      streamed ||=
        response.status === 200 && /event-stream/i.test(response.headers.get("content-type") ?? "");
      return response;
    };
    const transport = this.#transport({ carrier: id, onOverflow, send });
    if (message.method === "initialize") this.#handshake = transport;
    this.#streams.set(id, transport);
    transport.send(message as JSONRPCMessage, { headers, onRequestStreamEnd }).then(
      () => streamed || onRequestStreamEnd(),
      (error) => this.#listener.fail(id, faultOf(error)),
    );
  }

  async post(message: Outgoing): Promise<void> {
    if (message.method === "notifications/initialized") return this.#openNotices(message);
    const requestSignal = AbortSignal.timeout(POST_MS);
    await this.#transport({})
      .send(message as JSONRPCMessage, { requestSignal })
      .catch(() => {});
  }

  release(id: number): void {
    const drop = (): void => {
      void this.#streams.get(id)?.close();
      this.#streams.delete(id);
      this.#answered.delete(id);
    };
    if (this.#answered.has(id)) setTimeout(drop, LINGER_MS).unref();
    else drop();
  }

  async close(): Promise<void> {
    for (const transport of [this.#notices, ...this.#streams.values()]) void transport?.close();
    this.#streams.clear();
    const goodbye = this.#transport({});
    await Promise.race([goodbye.terminateSession().catch(() => {}), sleep(GOODBYE_MS, null, { ref: false })]);
    await goodbye.close();
  }

  /** The SDK follows this notification with the GET stream, and keeps that open. */
  async #openNotices(initialized: Outgoing): Promise<void> {
    let opened = (): void => {};
    const opening = new Promise<void>((resolve) => {
      opened = resolve;
    });
    let everOpen = false;
    const send: typeof fetch = async (url, init) => {
      const response = await this.#send(url, init);
      if (init?.method !== "GET") return response;
      opened();
      if (everOpen && [400, 404].includes(response.status)) this.#listener.retire();
      everOpen ||= response.ok;
      return response;
    };
    this.#notices = this.#transport({ send, maxRetries: Number.POSITIVE_INFINITY });
    const sent = this.#notices.send(initialized as JSONRPCMessage).catch(() => {});
    await Promise.race([sent, sleep(POST_MS, null, { ref: false })]);
    await Promise.race([opening, sleep(STREAM_OPENING_MS, null, { ref: false })]);
  }

  #transport({
    carrier,
    onOverflow = () => {},
    send = this.#send,
    maxRetries = 2,
  }: Hooks): StreamableHTTPClientTransport {
    const guard = guardFetch(send, this.#limit, onOverflow);
    const transport = new StreamableHTTPClientTransport(this.#address.url, {
      fetch: guard.fetch,
      // Our own fetch follows redirects, and checks each address on the way.
      redirectPolicy: "follow",
      requestInit: { headers: this.#address.headers },
      sessionId: this.#handshake?.sessionId,
      protocolVersion: this.#version,
      reconnectionOptions: { ...RECONNECTION, maxRetries },
    });
    transport.onmessage = (message) => {
      guard.messageEnded();
      if (carrier !== undefined && !("method" in message) && message.id === carrier)
        this.#answered.add(carrier);
      this.#listener.receive(message, carrier);
    };
    void transport.start();
    return transport;
  }
}

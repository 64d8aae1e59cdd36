import type { JsonObject } from "../core/json.ts";
import type { Attempt } from "./faults.ts";
import { type Greeting, type Introduction, shakeHands } from "./handshake.ts";
import { Inbox } from "./inbox.ts";
import type { Mask } from "./mask.ts";
import { Peer, type PeerRequest } from "./peer.ts";
import { META, MODERN_VERSION, objectAt, without, withoutMeta } from "./protocol.ts";
import { capabilitiesOf } from "./questions.ts";
import { Subscriptions } from "./subscriptions.ts";

const SIGN_OF_LIFE_MS = 5000;

interface ConnectionRequest extends PeerRequest {
  /** Joins whatever the generation needs in `_meta`. */
  meta?: JsonObject | undefined;
}

export interface ConnectionOwner {
  clientInfo: JsonObject;
  allowSampling: boolean;
  /** A notification that belongs to no call. */
  notice(connection: Connection, method: string, params: JsonObject): void;
  /** Take it out of use. With a message, it is also broken and has failed what was in flight. */
  retire(connection: Connection, message?: string): void;
}

/** One live session with an MCP server, which hides the difference between the generations. */
export class Connection {
  readonly peer: Peer;
  readonly mask: Mask;
  readonly subscriptions = new Subscriptions(this);
  /** Whose requests it has carried. */
  readonly users = new Set<string>();
  greeting!: Greeting;
  readonly #owner: ConnectionOwner;
  readonly #inbox: Inbox;
  #logsRequested: Promise<unknown> | undefined;
  #closed: Promise<void> | undefined;

  constructor(owner: ConnectionOwner, mask: Mask) {
    this.#owner = owner;
    this.mask = mask;
    this.peer = new Peer({
      notice: (method, params, carrier) => {
        if (this.#inbox.notice(method, params, carrier) || this.subscriptions.notice(method, params)) return;
        owner.notice(this, method, params);
      },
      question: async (id, method, params, carrier) => {
        const reply = await this.#inbox.question(id, method, params, carrier);
        if (reply) this.peer.reply(id, reply);
      },
      abandoned: (request) => this.#inbox.abandoned(request),
      retire: () => owner.retire(this),
      lose: (message) => this.#lose(message),
    });
    this.#inbox = new Inbox(this.peer.inFlight, owner.allowSampling);
  }

  get isModern(): boolean {
    return this.greeting.generation === "modern";
  }

  async greet(introduction: Introduction): Promise<Attempt<Greeting>> {
    const greeted = await shakeHands(this.peer, introduction);
    if (greeted.failure) return greeted;
    this.greeting = greeted.value;
    this.peer.cancelsByClosing = this.isModern && this.peer.wire.streamPerRequest;
    return greeted;
  }

  /** An older server announces changes by itself. A newer one has to be asked. */
  followChanges(): void {
    if (!this.isModern) return;
    const lists = ["tools", "prompts", "resources"].filter(
      (list) => objectAt(this.greeting.capabilities, list).listChanged,
    );
    if (lists.length === 0) return;
    const filter = Object.fromEntries(lists.map((list) => [`${list}ListChanged`, true]));
    this.subscriptions.follow(filter, (method, params) => this.#owner.notice(this, method, params));
  }

  async request(request: ConnectionRequest): Promise<Attempt<JsonObject>> {
    const relay = request.requester?.relay;
    if (request.requester) this.users.add(request.requester.caller.userId);
    if (relay?.client.logLevel && !this.isModern && this.greeting.capabilities.logging)
      await this.#requestLogs();
    const _meta = this.isModern ? this.#envelope(request) : request.meta;
    const attempt = await this.peer.request(
      _meta ? { ...request, params: { _meta, ...without(request.params, ["_meta"]) } } : request,
    );
    if (!attempt.failure) return { value: withoutMeta(attempt.value, META.serverInfo) };
    if (attempt.failure.timedOut) void this.#checkAlive();
    return { failure: this.mask.fault(attempt.failure) };
  }

  close(message = "The workbench closed its connection to the server."): Promise<void> {
    if (this.#closed) return this.#closed;
    this.#closed = this.peer.wire.close();
    this.peer.end(message);
    this.#inbox.close();
    this.subscriptions.close();
    return this.#closed;
  }

  #envelope({ requester, meta }: ConnectionRequest): JsonObject {
    const relay = requester?.relay;
    return {
      ...meta,
      [META.version]: MODERN_VERSION,
      [META.clientInfo]: this.#owner.clientInfo,
      [META.capabilities]: capabilitiesOf(relay, this.#owner.allowSampling),
      [META.logLevel]: relay?.client.logLevel,
    };
  }

  /** The level belongs to the whole connection, so we take everything and filter for each client. */
  #requestLogs(): Promise<unknown> {
    const request = { method: "logging/setLevel", params: { level: "debug" }, timeoutMs: SIGN_OF_LIFE_MS };
    this.#logsRequested ??= this.peer.request(request);
    return this.#logsRequested;
  }

  /** One slow tool is no reason to restart a server, but a server that answers nothing at all is hung. */
  async #checkAlive(): Promise<void> {
    const request = {
      method: this.isModern ? "server/discover" : "ping",
      params: {},
      timeoutMs: SIGN_OF_LIFE_MS,
    };
    const params = this.isModern ? { _meta: this.#envelope(request) } : {};
    const { failure } = await this.peer.request({ ...request, params });
    if (failure?.timedOut) this.#lose("The server stopped answering.");
  }

  #lose(message: string): void {
    if (this.#closed) return;
    void this.close(message);
    this.#owner.retire(this, this.mask.text(message));
  }
}

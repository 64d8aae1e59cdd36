import type { Destination } from "../models/resolved.ts";
import type { Connection } from "./connection.ts";
import { type Attempt, notDelivered } from "./faults.ts";
import { Gate, Queue } from "./gate.ts";
import type { Requester } from "./layer.ts";
import type { Generation } from "./protocol.ts";
import { type Host, Slot } from "./slot.ts";

/** A session at a remote server costs far less than a process. */
const MAX_REMOTE_CONNECTIONS = 1000;

/** Who needs a connection, and until when. Discovery has no caller. */
export interface Errand extends Partial<Requester> {
  deadline: number;
}

export interface Lease {
  connection: Connection;
  slot: Slot;
  release(): void;
}

/** The connections of one plugin in one configuration. */
export class Pool {
  readonly plugin: Destination;
  readonly gate: Gate;
  readonly #host: Host;
  readonly #trialSecrets: Record<string, string> | undefined;
  readonly #isStdio: boolean;
  readonly #slots = new Map<string, Slot>();
  readonly #waitingForRoom = new Queue();
  #generation: Generation | undefined;
  /** False once a newer server has shown that it cannot ask questions in the older way. */
  #hasOlderSide = true;
  #state: "open" | "retiring" | "closed" = "open";

  constructor(host: Host, plugin: Destination, trialSecrets?: Record<string, string>) {
    this.#host = host;
    this.plugin = plugin;
    this.#trialSecrets = trialSecrets;
    this.#isStdio = plugin.type.type_name === "mcp" && plugin.type.transport === "stdio";
    this.gate = new Gate(host.settings);
  }

  get isEmpty(): boolean {
    return this.#slots.size === 0 && this.gate.isIdle;
  }

  /** Runs `work` within the plugin's cap. What provably did not arrive gets one more try on a new connection. */
  async run<T>(errand: Errand, work: (connection: Connection) => Promise<Attempt<T>>): Promise<Attempt<T>> {
    const failure = await this.gate.enter(errand.deadline, errand.signal);
    if (failure) return { failure };
    try {
      for (let isRetry = false; ; isRetry = true) {
        const lease = await this.lease(errand);
        if (lease.failure) return lease;
        const { connection, slot, release } = lease.value;
        const attempt = await work(connection).finally(release);
        slot.observe(connection, attempt.failure);
        if (isRetry || !attempt.failure?.stale || attempt.failure.delivered !== "no") return attempt;
      }
    } finally {
      this.gate.leave();
    }
  }

  async lease(errand: Errand): Promise<Attempt<Lease>> {
    const key = this.#keyFor(errand);
    if (this.#generation !== "modern" || !this.#prefersOlderSide(key, errand)) {
      const lease = await this.#leaseSlot(key, errand);
      if (lease.failure) return lease;
      this.#generation = lease.value.connection.greeting.generation;
      if (this.#generation === "legacy" || !this.#prefersOlderSide(key, errand)) return lease;
      lease.value.release();
    }
    const older = await this.#leaseSlot(olderSideOf(key), errand, "legacy");
    if (older.failure) return this.#leaseSlot(key, errand);
    const { connection, release } = older.value;
    if (!connection.isModern && connection.peer.wire.carriesAnswers) return older;
    release();
    this.#hasOlderSide = false;
    void this.#drop(olderSideOf(key));
    return this.#leaseSlot(key, errand);
  }

  closeIdle(unusedSince: number): void {
    for (const [key, slot] of this.#slots)
      if (slot.users === 0 && slot.lastUsed <= unusedSince) void this.#drop(key);
  }

  closeHolding(userId: string): void {
    for (const key of this.#slots.keys()) if (key.startsWith(`${userId}\n`)) void this.#drop(key);
  }

  /** Lets the calls in flight finish, and closes each connection after its last. */
  retire(): void {
    this.#state = "retiring";
    for (const slot of this.#slots.values()) slot.connection?.subscriptions.close();
    this.closeIdle(Number.POSITIVE_INFINITY);
  }

  async close(): Promise<void> {
    this.#state = "closed";
    this.#waitingForRoom.admitAll();
    await Promise.all([...this.#slots.keys()].map((key) => this.#drop(key)));
  }

  /** A connection that holds a credential is found only by that user with that very token. */
  #keyFor({ caller, credential }: Errand): string {
    if (credential) return `${credential.userId}\n${credential.token}`;
    return this.plugin.isolation === "per_user" && caller ? caller.userId : "";
  }

  /**
   * A server with both generations may put its questions to older clients in a way that the newer one
   * lacks. So such clients get the older side, as they would directly, and so do their approved calls.
   */
  #prefersOlderSide(key: string, { relay, caller }: Errand): boolean {
    if (!this.#hasOlderSide || !caller) return false;
    if (!relay) return this.#slots.get(olderSideOf(key))?.connection?.users.has(caller.userId) ?? false;
    const { generation, capabilities } = relay.client;
    return generation === "legacy" && Boolean(capabilities.elicitation || capabilities.sampling);
  }

  async #leaseSlot(key: string, errand: Errand, tryFirst?: Generation): Promise<Attempt<Lease>> {
    while (this.#state !== "closed" && !this.#slots.has(key) && !this.#makeRoom()) {
      const tooLate = "Every connection that this plugin may have was busy (AWB_UPSTREAM_PROCESSES).";
      const failure = await this.#waitingForRoom.wait(errand.deadline, errand.signal, tooLate);
      if (failure) return { failure };
    }
    if (this.#state === "closed") return { failure: notDelivered("The plugin was removed or stopped.") };
    const slot = this.#slots.get(key) ?? this.#addSlot(key, errand, tryFirst);
    slot.users++;
    const release = (): void => {
      slot.lastUsed = Date.now();
      if (--slot.users > 0) return;
      if (this.#state === "retiring") void this.#drop(key);
      this.#waitingForRoom.admitAll();
    };
    const opened = await slot.open(errand.caller === undefined);
    if (!opened.failure) return { value: { connection: opened.value, slot, release } };
    release();
    return opened;
  }

  #addSlot(key: string, { caller, credential = null }: Errand, tryFirst?: Generation): Slot {
    const slot = new Slot(this.#host, {
      plugin: this.plugin,
      credential,
      userId: credential?.userId ?? (this.plugin.isolation === "per_user" ? caller?.userId : undefined),
      // The same command speaks the same generation again, and probing it may cost a process.
      tryFirst: tryFirst ?? (this.#isStdio ? this.#generation : undefined) ?? "modern",
      trialSecrets: this.#trialSecrets,
    });
    this.#slots.set(key, slot);
    return slot;
  }

  /** At the cap, the connection that has been unused for longest gives way. */
  #makeRoom(): boolean {
    if (this.#slots.size < (this.#isStdio ? this.#host.settings.processes : MAX_REMOTE_CONNECTIONS))
      return true;
    const unused = [...this.#slots].filter(([, slot]) => slot.users === 0);
    const [oldest] = unused.sort(([, a], [, b]) => a.lastUsed - b.lastUsed);
    if (oldest) void this.#drop(oldest[0]);
    return oldest !== undefined;
  }

  async #drop(key: string): Promise<void> {
    const slot = this.#slots.get(key);
    this.#slots.delete(key);
    if (slot && this.#slots.size === 0) this.#host.health.idle(this.plugin.pluginId);
    await slot?.close();
  }
}

function olderSideOf(key: string): string {
  return `${key}\nolder side`;
}

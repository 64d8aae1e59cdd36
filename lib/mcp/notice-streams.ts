import { isWorkbenchError } from "../core/errors.ts";
import type { Notice } from "../upstreams/layer.ts";
import { ERROR } from "../upstreams/protocol.ts";
import { type Rejection, rejection } from "./http/exchange.ts";
import { unauthenticated, unavailable } from "./http/guards.ts";
import type { Visit } from "./hub.ts";
import type { NoticeStream } from "./notice-stream.ts";
import { traitsOf } from "./request-facts.ts";

const MAX_PER_USER = 1000;

/** The notice streams that are open on this replica. */
export class NoticeStreams {
  readonly #streams = new Set<NoticeStream>();

  whyNoMore({ hub, caller }: Visit): Rejection | undefined {
    if (hub.lifecycle.draining) return unavailable("This replica is stopping.");
    const own = [...this.#streams].filter(({ channel }) => channel.visit.caller.userId === caller.userId);
    if (own.length < MAX_PER_USER) return undefined;
    return rejection(
      429,
      ERROR.refused,
      `A user may have ${MAX_PER_USER} notice streams open on one replica.`,
    );
  }

  /** A session's new stream replaces its old one, whose client may have vanished without a word. */
  add(stream: NoticeStream): void {
    const { sessionId } = stream.client;
    if (sessionId) for (const old of this.#ofSession(sessionId)) old.end();
    this.#streams.add(stream);
  }

  remove(stream: NoticeStream): void {
    this.#streams.delete(stream);
  }

  compareLists(): void {
    for (const stream of this.#streams) stream.compareLists();
  }

  hear(notice: Notice): void {
    for (const stream of this.#streams) stream.hear(notice);
  }

  /** Takes up a session's log level and subscriptions, or its end. Without an id, those of every session. */
  async followSession(sessionId: string | undefined): Promise<void> {
    await Promise.all(
      this.#ofSession(sessionId).map(async (stream) => {
        const { hub, caller, endpoint } = stream.channel.visit;
        const session = await hub.sessions.find(stream.client.sessionId ?? "", caller.userId, endpoint.path);
        if (!session) return stream.end();
        stream.client = traitsOf(session);
        await stream.watch(session.subscriptions);
      }),
    );
  }

  /** A token's expiry changes nothing in the directory, so it has to be looked for. */
  async checkTokens(): Promise<void> {
    for (const { channel } of [...this.#streams]) {
      const { hub, http, url } = channel.visit;
      await hub.directory.authenticateAgent(http.header("authorization"), { url }).catch((error) => {
        if (isWorkbenchError(error, "unauthenticated")) channel.cutOff(unauthenticated(hub, url, error));
      });
    }
    // This also marks their sessions as used.
    await this.followSession(undefined);
  }

  endAll(): void {
    for (const stream of this.#streams) stream.end();
  }

  #ofSession(sessionId: string | undefined): NoticeStream[] {
    return [...this.#streams].filter(
      ({ client }) => client.sessionId && client.sessionId === (sessionId ?? client.sessionId),
    );
  }
}

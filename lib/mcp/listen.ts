import { z } from "zod";
import { ERROR, objectAt, rpcError } from "../upstreams/protocol.ts";
import type { RpcRequest } from "./dispatch.ts";
import { resourceSubscribed } from "./events.ts";
import { HttpChannel } from "./http/channel.ts";
import type { Rejection } from "./http/exchange.ts";
import type { Visit } from "./hub.ts";
import { capabilitiesOf } from "./methods/describe.ts";
import { allowsSubscriptions, locate } from "./methods/names.ts";
import { recordRefusedResource, subjectOf } from "./methods/reads.ts";
import { MAX_SUBSCRIBED_URI_LENGTH } from "./methods/session-methods.ts";
import { LISTS, type List, NoticeStream } from "./notice-stream.ts";
import { traitsOf } from "./request-facts.ts";
import { MAX_SUBSCRIPTIONS, type Session } from "./sessions.ts";

const filterSchema = z.object({
  toolsListChanged: z.boolean().optional(),
  promptsListChanged: z.boolean().optional(),
  resourcesListChanged: z.boolean().optional(),
  resourceSubscriptions: z
    .array(z.string().max(MAX_SUBSCRIBED_URI_LENGTH))
    .max(MAX_SUBSCRIPTIONS)
    .default([]),
});
const BAD_FILTER = rpcError(
  ERROR.invalidParams,
  `Invalid params: notifications must be a subscription filter, with at most ${MAX_SUBSCRIPTIONS} resources.`,
);

/** The older generation's GET. */
export async function openSessionStream(visit: Visit, session: Session): Promise<Rejection | undefined> {
  const refusal = visit.hub.streams.whyNoMore(visit);
  if (refusal) return refusal;
  const stream = new NoticeStream(
    new HttpChannel(visit, null, "legacy"),
    traitsOf(session),
    announcedLists(visit),
  );
  visit.hub.streams.add(stream);
  stream.open();
  // Read again, since the session may have changed before the stream was there to hear of it.
  await visit.hub.streams.followSession(session.id);
  return undefined;
}

/** The newer generation's `subscriptions/listen`. */
export async function listen(visit: Visit, { id, params }: RpcRequest): Promise<Rejection | undefined> {
  const filter = filterSchema.safeParse(params?.notifications).data;
  if (!filter) return { status: 200, id, ...BAD_FILTER };
  const uris = await permitted(visit, filter.resourceSubscriptions);
  const refusal = visit.hub.streams.whyNoMore(visit);
  if (refusal) return { ...refusal, id };

  const lists = announcedLists(visit).filter((list) => filter[`${list}ListChanged`]);
  const client = { generation: "modern", capabilities: {} } as const;
  const stream = new NoticeStream(new HttpChannel(visit, id, "modern"), client, lists, id);
  visit.hub.streams.add(stream);
  const accepted = await stream.watch(uris);
  await stream.watch(accepted);
  stream.open({
    ...Object.fromEntries(lists.map((list) => [`${list}ListChanged`, true])),
    ...(accepted.length > 0 && { resourceSubscriptions: accepted }),
  });
  if (lists.length + accepted.length === 0) stream.end();
  return undefined;
}

function announcedLists(visit: Visit): List[] {
  const capabilities = capabilitiesOf(visit);
  return LISTS.filter((list) => objectAt(capabilities, list).listChanged);
}

/** Records each subscription that is asked for, and gives those that may go ahead. */
async function permitted(visit: Visit, uris: string[]): Promise<string[]> {
  const { hub, caller } = visit;
  const verdicts = await Promise.all(
    uris.map(async (uri) => {
      const located = locate(visit, "resources", uri);
      if (!located) recordRefusedResource(visit, uri);
      if (!located || !allowsSubscriptions(located.plugin)) return [];
      await hub.audit.record(
        caller,
        resourceSubscribed({}, subjectOf(located.plugin, { uri: located.name })),
      );
      return [uri];
    }),
  );
  return verdicts.flat();
}

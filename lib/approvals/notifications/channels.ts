import { randomUUID } from "node:crypto";
import { parseInput, WorkbenchError } from "../../core/errors.ts";
import type { Tx } from "../../db/client.ts";
import type { NotificationChannel } from "../../db/generated/client.ts";
import { type Actor, requireRole } from "../../models/actor.ts";
import { channelCreated, channelDeleted, channelTested, channelUpdated } from "../events.ts";
import type { ApprovalsLayer } from "../layer.ts";
import { type EmailTarget, placeOf, sealTarget, type Target, targetOf } from "./channel.ts";
import { type ChannelInput, channelSchema, targetFrom } from "./channel-input.ts";
import { noteAttempt } from "./deliver.ts";
import { send } from "./send.ts";

/** All that may be shown or recorded of a channel. */
export type ChannelFields = {
  name: string;
  kind: Target["kind"];
  place: string;
  events: string[];
  include_arguments: boolean;
  enabled: boolean;
  email?: Omit<EmailTarget, "kind" | "password"> | undefined;
};

export type ChannelView = ChannelFields & Pick<NotificationChannel, "id" | "lastAttemptAt" | "lastError">;

export async function listChannels(layer: ApprovalsLayer, actor: Actor): Promise<ChannelView[]> {
  requireRole(actor, "admin");
  const channels = await layer.db.notificationChannel.findMany({ orderBy: { createdAt: "asc" } });
  return channels.map((channel) => {
    const { id, lastAttemptAt, lastError } = channel;
    return { id, lastAttemptAt, lastError, ...fieldsOf(layer, channel) };
  });
}

/** With an id, replaces that channel. `secret` is a webhook's new signing secret, given this once. */
export async function saveChannel(
  layer: ApprovalsLayer,
  actor: Actor,
  input: ChannelInput,
  existingId?: string,
): Promise<{ id: string; secret: string | undefined }> {
  requireRole(actor, "admin");
  const fields = parseInput(channelSchema, input);
  const id = existingId ?? randomUUID();
  return layer.change(actor, async ({ tx, record }) => {
    const before = existingId === undefined ? undefined : await findChannel(tx, id);
    const stored = before && targetOf(layer, before);
    const target = targetFrom(fields, stored);
    const { name, kind, events, enabled, include_arguments: includeArguments } = fields;
    const data = {
      name,
      kind,
      events,
      enabled,
      includeArguments,
      targetSealed: sealTarget(layer, id, target),
    };
    const saved = await tx.notificationChannel.upsert({
      where: { id },
      create: { id, ...data },
      update: { ...data, lastAttemptAt: null, lastError: null },
    });
    const details = { channel_id: id, name, after: fieldsOf(layer, saved) };
    record(
      before ? channelUpdated({ ...details, before: fieldsOf(layer, before) }) : channelCreated(details),
    );
    return { id, secret: secretOf(target) === secretOf(stored) ? undefined : secretOf(target) };
  });
}

export async function deleteChannel(layer: ApprovalsLayer, actor: Actor, id: string): Promise<void> {
  requireRole(actor, "admin");
  await layer.change(actor, async ({ tx, record }) => {
    const channel = await findChannel(tx, id);
    await tx.notificationChannel.delete({ where: { id } });
    record(channelDeleted({ channel_id: id, name: channel.name, before: fieldsOf(layer, channel) }));
  });
}

/** Sends a message now, and gives what went wrong, or null. */
export async function testChannel(layer: ApprovalsLayer, actor: Actor, id: string): Promise<string | null> {
  requireRole(actor, "admin");
  const channel = await findChannel(layer.db, id);
  await layer.audit.record(actor, channelTested({ channel_id: id, name: channel.name }));
  const url = `${layer.settings.publicUrl}/approvals`;
  const error = await send(layer, targetOf(layer, channel), {
    id: `msg_${randomUUID()}`,
    type: "test",
    at: new Date().toISOString(),
    title: "A test from Agentic Workbench",
    lines: [`${actor.email} sent this to try the channel "${channel.name}".`],
    url,
    data: { url },
    people: [actor.email],
  });
  await noteAttempt(layer, id, error);
  return error;
}

async function findChannel(db: Tx, id: string): Promise<NotificationChannel> {
  const channel = await db.notificationChannel.findUnique({ where: { id } });
  if (!channel) throw new WorkbenchError("not_found", "There is no such channel. It may have been deleted.");
  return channel;
}

function secretOf(target: Target | undefined): string | undefined {
  return target?.kind === "webhook" ? target.secret : undefined;
}

function fieldsOf(layer: ApprovalsLayer, channel: NotificationChannel): ChannelFields {
  const target = targetOf(layer, channel);
  const { name, events, enabled, includeArguments } = channel;
  const fields = {
    name,
    kind: target.kind,
    place: placeOf(target),
    events,
    enabled,
    include_arguments: includeArguments,
  };
  if (target.kind !== "email") return fields;
  const { host, port, security, username, from, to } = target;
  return { ...fields, email: { host, port, security, username, from, to } };
}

import type { NotificationChannel } from "../../db/generated/client.ts";
import type { DatabaseLayer } from "../../db/layer.ts";

export type WebhookTarget = { kind: "webhook"; url: string; secret: string };
export type SlackTarget = { kind: "slack"; url: string };
export type EmailTarget = {
  kind: "email";
  host: string;
  port: number;
  security: "starttls" | "tls" | "none";
  username: string;
  password: string;
  from: string;
  /** When empty, a request goes to those who may decide it, and its end to the requester. */
  to: string[];
};

/** Stored encrypted as a whole, since a webhook's address is often its password. */
export type Target = WebhookTarget | SlackTarget | EmailTarget;

export function sealTarget({ keyring }: DatabaseLayer, id: string, target: Target): string {
  return keyring.seal(JSON.stringify(target), ["notification channel", id]);
}

export function targetOf({ keyring }: DatabaseLayer, { id, targetSealed }: NotificationChannel): Target {
  return JSON.parse(keyring.open(targetSealed, ["notification channel", id]));
}

/** Says where a channel leads without giving away how to post there. */
export function placeOf(target: Target): string {
  return target.kind === "email" ? `${target.host}:${target.port}` : new URL(target.url).host;
}

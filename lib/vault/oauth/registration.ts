import { type AuthorizationServerMetadata, registerClient } from "@modelcontextprotocol/client";
import { isWorkbenchError, messageOf, WorkbenchError } from "../../core/errors.ts";
import { digestOf } from "../../core/json.ts";
import type { DatabaseLayer } from "../../db/layer.ts";
import type { OAuth2Auth } from "../../models/auth.ts";

export const CALLBACK_PATH = "/connections/callback";

export interface OAuthClient {
  client_id: string;
  client_secret?: string | undefined;
  token_endpoint_auth_method?: string | undefined;
  /** Seconds since 1970. Zero or absent for never. */
  client_secret_expires_at?: number | undefined;
}

export function callbackUrl({ settings }: DatabaseLayer): string {
  return `${settings.publicUrl}${CALLBACK_PATH}`;
}

/** A client that the workbench registers is its own to shape, so it also asks for a refresh token. */
export function scopesToRequest(
  auth: OAuth2Auth,
  metadata: { scopes_supported?: string[] | undefined },
): string[] {
  const wantsOffline = !auth.client_id && metadata.scopes_supported?.includes("offline_access");
  return [...new Set([...auth.scopes, ...(wantsOffline ? ["offline_access"] : [])])];
}

/** The workbench's own client at a provider, registered once for all users and replicas (RFC 7591). */
export async function registeredClient(
  layer: DatabaseLayer,
  fetchFn: typeof fetch,
  auth: OAuth2Auth,
  metadata: AuthorizationServerMetadata,
  redirectUrl: string,
): Promise<OAuthClient> {
  const id = registrationId(auth, redirectUrl);
  const known = await readClient(layer, id);
  if (known && !hasExpired(known)) return known;
  if (known) await forgetRegisteredClient(layer, auth, redirectUrl);

  const client = await register(fetchFn, auth, metadata, redirectUrl);
  const clientSealed = layer.keyring.seal(JSON.stringify(client), ["registered client", id]);
  await layer.db.registeredClient.createMany({ data: { id, clientSealed }, skipDuplicates: true });
  return (await readClient(layer, id)) ?? client;
}

export async function forgetRegisteredClient(
  { db }: DatabaseLayer,
  auth: OAuth2Auth,
  redirectUrl: string,
): Promise<void> {
  await db.registeredClient.deleteMany({ where: { id: registrationId(auth, redirectUrl) } });
}

function registrationId(auth: OAuth2Auth, redirectUrl: string): string {
  return digestOf([auth.auth_server, redirectUrl]);
}

async function readClient({ db, keyring }: DatabaseLayer, id: string): Promise<OAuthClient | null> {
  const row = await db.registeredClient.findUnique({ where: { id } });
  return row && JSON.parse(keyring.open(row.clientSealed, ["registered client", id]));
}

function hasExpired({ client_secret_expires_at: expiry }: OAuthClient): boolean {
  return Boolean(expiry && expiry * 1000 < Date.now());
}

async function register(
  fetchFn: typeof fetch,
  auth: OAuth2Auth,
  metadata: AuthorizationServerMetadata,
  redirectUrl: string,
): Promise<OAuthClient> {
  const advice = `An admin must register a client there, with the redirect URL ${redirectUrl}, and enter its client_id.`;
  if (!metadata.registration_endpoint) {
    throw new WorkbenchError(
      "misconfigured",
      `The provider ${auth.auth_server} does not let clients register themselves. ${advice}`,
    );
  }
  const methods = metadata.token_endpoint_auth_methods_supported ?? ["client_secret_basic"];
  const refreshes = metadata.grant_types_supported?.includes("refresh_token") ?? true;
  const clientMetadata = {
    client_name: "Agentic Workbench",
    redirect_uris: [redirectUrl],
    grant_types: ["authorization_code", ...(refreshes ? ["refresh_token"] : [])],
    response_types: ["code"],
    token_endpoint_auth_method:
      ["client_secret_basic", "client_secret_post"].find((method) => methods.includes(method)) ?? "none",
  };
  try {
    return await registerClient(auth.auth_server, { metadata, clientMetadata, fetchFn });
  } catch (error) {
    if (isWorkbenchError(error)) throw error;
    throw new WorkbenchError(
      "misconfigured",
      `The provider refused to register the workbench (${messageOf(error).slice(0, 200)}). ${advice}`,
    );
  }
}

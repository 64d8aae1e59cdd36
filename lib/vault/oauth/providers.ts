import type { AuthorizationServerMetadata } from "@modelcontextprotocol/client";
import { LRUCache } from "lru-cache";
import type { ServerMetadata } from "openid-client";
import type { DatabaseLayer } from "../../db/layer.ts";
import type { OAuth2Auth } from "../../models/auth.ts";
import type { Destination } from "../../models/resolved.ts";
import { Expander } from "../expand.ts";
import type { PluginSecrets } from "../layer.ts";
import { type Need, remoteUrlOf } from "../need.ts";
import { discoverProvider, discoverResource } from "./discovery.ts";
import type { Provider } from "./provider.ts";
import { providerFetch } from "./provider-fetch.ts";
import { callbackUrl, type OAuthClient, registeredClient } from "./registration.ts";

const METADATA_TTL_MS = 10 * 60_000;

/** From a plugin's `auth` to a provider that is ready to talk to. */
export class Providers {
  readonly #layer: DatabaseLayer;
  readonly #secrets: PluginSecrets;
  readonly #metadata = new LRUCache<string, AuthorizationServerMetadata>({ max: 200, ttl: METADATA_TTL_MS });

  constructor(layer: DatabaseLayer, secrets: PluginSecrets) {
    this.#layer = layer;
    this.#secrets = secrets;
  }

  /** Give the redirect URL that an existing grant was made with. */
  async open({ plugin, auth }: Need<OAuth2Auth>, redirectUrl?: string | null): Promise<Provider> {
    const typed = [auth.auth_server, auth.token_endpoint, auth.revocation_endpoint];
    const fetchFn = providerFetch(this.#layer.outbound, typed);
    const redirect = redirectUrl ?? callbackUrl(this.#layer);
    const metadata = await this.#metadataOf(fetchFn, auth);
    const client = auth.client_id
      ? await this.#typedClient(plugin, auth, auth.client_id)
      : await registeredClient(this.#layer, fetchFn, auth, metadata, redirect);
    const { Provider } = await import("./provider.ts");
    return new Provider(auth, metadata as ServerMetadata, client, redirect, fetchFn);
  }

  /** The resource indicator (RFC 8707) that a token for this plugin is asked with. */
  async resourceFor({ plugin, auth }: Need<OAuth2Auth>): Promise<string | null> {
    if (auth.resource !== undefined) return auth.resource || null;
    const url = await this.#addressOf(plugin);
    if (!url) return null;
    const described = await discoverResource(providerFetch(this.#layer.outbound, [url]), url);
    const { origin, pathname } = new URL(url);
    return described?.resource ?? `${origin}${pathname === "/" ? "" : pathname}`;
  }

  /** The `auth` that a server asks for with its 401. The server chose the provider, so it is not trusted yet. */
  async propose(plugin: Destination, challenge: string): Promise<OAuth2Auth> {
    const url = (await this.#addressOf(plugin)) ?? "";
    const fetchFn = providerFetch(this.#layer.outbound, [url]);
    const described = await discoverResource(fetchFn, url, challenge);
    // Servers from before resource metadata are their own provider.
    const authServer = described?.authServer ?? new URL(url).origin;
    await discoverProvider(fetchFn, authServer);
    return { auth_type: "oauth2", auth_server: authServer, scopes: described?.scopes ?? [] };
  }

  async #metadataOf(fetchFn: typeof fetch, auth: OAuth2Auth): Promise<AuthorizationServerMetadata> {
    const { auth_server: issuer, authorization_endpoint, token_endpoint, revocation_endpoint } = auth;
    if (authorization_endpoint && token_endpoint) {
      return {
        issuer,
        authorization_endpoint,
        token_endpoint,
        revocation_endpoint,
        response_types_supported: ["code"],
      };
    }
    const found = this.#metadata.get(issuer) ?? (await discoverProvider(fetchFn, issuer));
    if (!this.#metadata.has(issuer)) this.#metadata.set(issuer, found);
    const typed = Object.entries({ authorization_endpoint, token_endpoint, revocation_endpoint }).filter(
      ([, url]) => url,
    );
    return { ...found, ...Object.fromEntries(typed) };
  }

  async #typedClient(plugin: Destination, auth: OAuth2Auth, clientId: string): Promise<OAuthClient> {
    const expander = await this.#expanderFor(plugin);
    return {
      client_id: expander.expand(clientId),
      client_secret: auth.client_secret && expander.expand(auth.client_secret),
      token_endpoint_auth_method: auth.token_endpoint_auth_method,
    };
  }

  async #addressOf(plugin: Destination): Promise<string | undefined> {
    const url = remoteUrlOf(plugin);
    return url && (await this.#expanderFor(plugin)).expand(url);
  }

  async #expanderFor(plugin: Destination): Promise<Expander> {
    return new Expander(this.#layer, await this.#secrets.read(plugin));
  }
}

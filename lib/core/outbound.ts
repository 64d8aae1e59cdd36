import { lookup } from "node:dns/promises";
import { isIP, type LookupFunction } from "node:net";
import type { Agent } from "undici";
import type { AddressPolicy, AddressSource } from "./address-policy.ts";
import { isWorkbenchError, WorkbenchError } from "./errors.ts";

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];
const CONNECT_TIMEOUT_MS = 10_000;
/** Any other header may hold a credential, so it does not follow a redirect to another origin. */
const HARMLESS_HEADERS = ["accept", "user-agent"];

export type Resolver = (host: string) => Promise<string[]>;

const systemResolver: Resolver = async (host) =>
  (await lookup(host, { all: true })).map(({ address }) => address);

/** Connections to other hosts, checked at the address that is actually dialled. */
export class Outbound {
  readonly #policy: AddressPolicy;
  readonly #resolver: Resolver;
  readonly #agents: Partial<Record<AddressSource, Agent>> = {};

  constructor(policy: AddressPolicy, resolver: Resolver = systemResolver) {
    this.#policy = policy;
    this.#resolver = resolver;
  }

  /**
   * A `fetch` that may reach private addresses only at the origins of `typedUrls`, which an admin
   * entered. It has no time-out of its own beyond connecting: pass a signal.
   */
  fetchFor(...typedUrls: string[]): typeof fetch {
    const typed = typedUrls.filter((url) => URL.canParse(url)).map((url) => new URL(url).origin);
    return async (input, init = {}) => {
      if (input instanceof Request)
        return this.#follow(typed, new URL(input.url), { ...(await initOf(input)), ...init });
      return this.#follow(typed, new URL(input), init);
    };
  }

  /** The addresses of a host, all of them allowed. Connect to one of these, not to the name. */
  async resolve(source: AddressSource, host: string): Promise<string[]> {
    const addresses = isIP(host) ? [host] : await this.#resolver(host);
    for (const address of addresses) {
      const refusal = this.#policy(source, host, address);
      if (refusal) throw new WorkbenchError("forbidden", refusal);
    }
    return addresses;
  }

  async close(): Promise<void> {
    await Promise.all(Object.values(this.#agents).map((agent) => agent.destroy()));
  }

  async #follow(typed: string[], url: URL, init: RequestInit, hops = 0): Promise<Response> {
    const response = await this.#send(typed.includes(url.origin) ? "admin" : "remote", url, init);
    const location = response.headers.get("location");
    if (!location || !REDIRECTS.includes(response.status) || init.redirect === "manual") return response;
    await response.body?.cancel();
    if (init.redirect === "error" || hops === MAX_REDIRECTS) {
      throw new WorkbenchError(
        "unavailable",
        `${url.origin} redirects${hops > 0 ? " too often" : ", which is not followed here"}.`,
      );
    }
    const next = new URL(location, url);
    return this.#follow(typed, next, redirected(init, response.status, url, next), hops + 1);
  }

  async #send(source: AddressSource, url: URL, init: RequestInit): Promise<Response> {
    if (url.protocol !== "http:" && url.protocol !== "https:") {
      throw new WorkbenchError(
        "forbidden",
        `Only http and https addresses can be reached, not ${url.protocol}`,
      );
    }
    // A literal address is dialled without a look-up, so it is checked here.
    const host = url.hostname.replace(/^\[|\]$/g, "");
    if (isIP(host)) await this.resolve(source, host);

    const undici = await import("undici");
    this.#agents[source] ??= new undici.Agent({
      connect: { lookup: this.#lookupFor(source), timeout: CONNECT_TIMEOUT_MS },
      headersTimeout: 0,
      bodyTimeout: 0,
    });
    const options = {
      ...init,
      headers: [...new Headers(init.headers)],
      redirect: "manual",
      dispatcher: this.#agents[source],
    };
    const answer = await undici
      .fetch(url, options as Parameters<typeof undici.fetch>[1])
      .catch((error: Error) => {
        throw isWorkbenchError(error.cause) ? error.cause : error;
      });
    // Libraries check for the global class, which is another copy of undici's.
    const response = new Response(answer.body as ReadableStream | null, {
      status: answer.status,
      headers: [...answer.headers],
    });
    return Object.defineProperty(response, "url", { value: url.href });
  }

  #lookupFor(source: AddressSource): LookupFunction {
    return (host, options, done) => {
      this.resolve(source, host).then(
        (addresses) => {
          const found = addresses.map((address) => ({ address, family: isIP(address) }));
          if (options.all) done(null, found);
          else done(null, found[0]?.address ?? "", found[0]?.family);
        },
        (error) => done(error, ""),
      );
    };
  }
}

async function initOf(request: Request): Promise<RequestInit> {
  const { method, headers, signal, redirect } = request;
  return { method, headers, signal, redirect, body: request.body && (await request.arrayBuffer()) };
}

function redirected(init: RequestInit, status: number, from: URL, to: URL): RequestInit {
  const next = status === 307 || status === 308 ? init : { ...init, method: "GET", body: null };
  if (from.origin === to.origin) return next;
  if (next.body)
    throw new WorkbenchError(
      "forbidden",
      `${from.origin} redirects to ${to.origin}. Use that address instead.`,
    );
  return {
    ...next,
    headers: [...new Headers(init.headers)].filter(([name]) => HARMLESS_HEADERS.includes(name)),
  };
}

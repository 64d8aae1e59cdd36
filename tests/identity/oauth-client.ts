import { createHash, randomUUID } from "node:crypto";
import { decideConsent } from "../../lib/identity/oauth/consent.ts";
import type { Person } from "../support/people.ts";
import type { TestWorkbench } from "../support/workbench.ts";

export const REDIRECT = "http://127.0.0.1:1/callback";

/** Speaks to a workbench's OAuth server as a client and a browser would, one request at a time. */
export function oauthClient(workbench: TestWorkbench) {
  const origin = workbench.settings.publicUrl;

  function send(
    path: string,
    init: { method?: string; body?: string; headers?: Record<string, string> } = {},
  ) {
    const headers = { host: new URL(origin).host, ...init.headers };
    return workbench.oauth.handle(new Request(new URL(path, origin), { ...init, headers }));
  }

  async function post(path: string, type: string, body: string) {
    const response = await send(path, {
      method: "POST",
      body,
      headers: { "content-type": `application/${type}` },
    });
    return { status: response.status, ...JSON.parse((await response.text()) || "{}") };
  }

  const form = (path: string, fields: Record<string, string>) =>
    post(path, "x-www-form-urlencoded", new URLSearchParams(fields).toString());

  function register(metadata: object = {}) {
    const usual = {
      client_name: "Test agent",
      redirect_uris: [REDIRECT],
      token_endpoint_auth_method: "none",
    };
    return post("/oauth/register", "json", JSON.stringify({ ...usual, ...metadata }));
  }

  /** Opens the authorization endpoint. An empty value leaves that parameter out. */
  async function begin(client_id: string, extra: Record<string, string> = {}) {
    const code_verifier = randomUUID() + randomUUID();
    const query = {
      client_id,
      response_type: "code",
      redirect_uri: REDIRECT,
      state: "the-state",
      code_challenge: createHash("sha256").update(code_verifier).digest("base64url"),
      code_challenge_method: "S256",
      ...extra,
    };
    const response = await send(
      `/oauth/authorize?${new URLSearchParams(Object.entries(query).filter(([, v]) => v))}`,
    );
    const location = response.headers.get("location") ?? "";
    const cookie = response.headers
      .getSetCookie()
      .map((line) => line.split(";")[0])
      .join("; ");
    const exchange = {
      grant_type: "authorization_code",
      client_id,
      code_verifier,
      redirect_uri: query.redirect_uri,
    };
    return { response, location, uid: location.split("/").at(-1)!, cookie, exchange };
  }

  /** Answers the consent page, and returns where the browser ends up. */
  async function answer(person: Person, { uid, cookie }: { uid: string; cookie: string }, allow = true) {
    const next = await decideConsent(workbench, person.caller, {
      uid,
      allow,
      origin,
      headers: new Headers({ cookie }),
    });
    return new URL((await send(next, { headers: { cookie } })).headers.get("location")!);
  }

  /** The fields that exchange a fresh code for tokens. */
  async function authorize(person: Person, clientId: string, extra?: Record<string, string>) {
    const begun = await begin(clientId, extra);
    return { ...begun.exchange, code: (await answer(person, begun)).searchParams.get("code")! };
  }

  async function signIn(person: Person, extra?: Record<string, string>) {
    const { client_id } = await register();
    return { client_id, ...(await form("/oauth/token", await authorize(person, client_id, extra))) };
  }

  const refresh = ({ client_id, refresh_token }: Record<string, string>) =>
    form("/oauth/token", {
      grant_type: "refresh_token",
      client_id: client_id!,
      refresh_token: refresh_token!,
    });

  const callerOf = (token: string, path = "/mcp") =>
    workbench.directory.authenticateAgent(`Bearer ${token}`, { url: `${origin}${path}` });

  return { send, form, register, begin, answer, authorize, signIn, refresh, callerOf };
}

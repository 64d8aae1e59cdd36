import * as modern from "@modelcontextprotocol/client";
import { Client as LegacyClient } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport as LegacyTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import type { Services } from "../../lib/workbench.ts";
import { onCleanup } from "../support/cleanup.ts";
import { listen } from "../support/http.ts";
import { addPerson } from "../support/people.ts";
import { startServer, type TestServer } from "../support/processes.ts";
import { auditRecords } from "../support/workbench.ts";
import { submitSignIn } from "./sign-in.ts";
import { cleanUp, expect, servicesOf, test } from "./test.ts";

const password = "a long enough password";
const INFO = { name: "test-agent", version: "1.0.0" };

const GENERATIONS = [
  {
    name: "a 1.x client",
    host: "localhost",
    newClient: () => new LegacyClient(INFO),
    Transport: LegacyTransport,
  },
  {
    name: "a 2026-07-28 client",
    host: "127.0.0.1",
    newClient: () => new modern.Client(INFO, { versionNegotiation: { mode: "auto" } }),
    Transport: modern.StreamableHTTPClientTransport,
  },
];

let server: TestServer;
let services: Services;
test.beforeAll(async () => {
  server = await startServer();
  services = await servicesOf(server);
});
test.afterAll(cleanUp);

/** What an agent keeps between the steps of a sign-in. It starts out knowing nothing of the server. */
function agentMemory(redirectUrl: string) {
  const kept: Record<string, any> = {};
  const keep = (name: string) => (value: unknown) => void (kept[name] = value);
  const authProvider = {
    redirectUrl,
    clientMetadata: {
      client_name: "Desk agent",
      redirect_uris: [redirectUrl],
      token_endpoint_auth_method: "none",
    },
    clientInformation: () => kept.client,
    saveClientInformation: keep("client"),
    tokens: () => kept.tokens,
    saveTokens: keep("tokens"),
    codeVerifier: () => kept.verifier,
    saveCodeVerifier: keep("verifier"),
    discoveryState: () => kept.discovery,
    saveDiscoveryState: keep("discovery"),
    redirectToAuthorization: keep("signInUrl"),
  };
  return { kept, authProvider };
}

for (const { name, host, newClient, Transport } of GENERATIONS) {
  test(`${name} goes from the bare URL to a tool call, until it is revoked`, async ({ page }) => {
    const { email } = await addPerson(services, "member", { password });
    const origin = server.url.replace("127.0.0.1", host);
    const callback = await listen((_request, response) => response.end("Signed in"));
    const { kept, authProvider } = agentMemory(`${callback.url}/callback`);
    const newTransport = (): any => new Transport(new URL(`${origin}/mcp`), { authProvider });

    const first = newTransport();
    await expect(newClient().connect(first)).rejects.toThrow(/unauthorized/i);
    await page.goto(String(kept.signInUrl));
    await submitSignIn(page, email, password);
    await expect(page.getByText("Desk agent")).toBeVisible();
    await expect(page.getByText(`127.0.0.1:${callback.port}`)).toBeVisible();
    await page.getByRole("button", { name: "Allow" }).click();
    await page.waitForURL(`${callback.url}/**`);
    const answer = new URL(page.url()).searchParams;
    await first.finishAuth(answer.get("code"), answer.get("iss"));

    const client = newClient();
    onCleanup(() => client.close());
    await client.connect(newTransport());
    const read = () => client.callTool({ name: "filesystem-list_directory", arguments: { path: "." } });
    expect(JSON.stringify(await read())).toContain("welcome.md");
    expect(await auditRecords(services)).toContainEqual(
      expect.objectContaining({
        toolId: "filesystem-list_directory",
        actorEmail: email,
        clientName: "Desk agent",
      }),
    );

    // When its access token no longer works, the client refreshes it by itself.
    const spent = kept.tokens.refresh_token;
    kept.tokens = { ...kept.tokens, access_token: "x".repeat(43) };
    expect(JSON.stringify(await read())).toContain("welcome.md");
    expect(kept.tokens.refresh_token).not.toBe(spent);

    await page.goto(`${origin}/keys`);
    await page.getByRole("button", { name: "Revoke Desk agent" }).click();
    await page.getByRole("button", { name: "Revoke agent" }).click();
    await expect(page.getByText("You have allowed no agent")).toBeVisible();
    await expect(read()).rejects.toThrow(/unauthorized|grant/i);
  });
}

import { once } from "node:events";
import { request as forward, get, type IncomingMessage } from "node:http";
import { createServer } from "node:https";
import type { AddressInfo } from "node:net";
// The self-signed certificate for localhost that this package ships.
import localhostCertificate from "smtp-server/lib/tls-options.js";
import { startCompanyLogin } from "../identity/company-login.ts";
import { onCleanup } from "../support/cleanup.ts";
import { freePort, listen } from "../support/http.ts";
import { startServer, type TestServer, WITHOUT_SAMPLES } from "../support/processes.ts";
import { expectAccessible } from "./accessible.ts";
import { submitSetup } from "./sign-in.ts";
import { cleanUp, expect, test } from "./test.ts";

let server: TestServer;
let port: number;
let publicUrl: string;
let company: Awaited<ReturnType<typeof startCompanyLogin>>;

/** Ends TLS and, like nginx by default, puts its upstream's address in Host. */
async function startTlsProxy() {
  const proxy = createServer(localhostCertificate({}), (request, response) => {
    const { method, url: path } = request;
    const forwarded = {
      host: `127.0.0.1:${port}`,
      "x-forwarded-host": request.headers.host,
      "x-forwarded-proto": "https",
    };
    const outgoing = forward(
      { host: "127.0.0.1", port, method, path, headers: { ...request.headers, ...forwarded } },
      (answer) =>
        answer
          .on("error", () => response.destroy())
          .pipe(response.writeHead(answer.statusCode!, answer.headers)),
    );
    response.on("close", () => outgoing.destroy());
    request.pipe(outgoing.on("error", () => response.destroy()));
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onCleanup(() => proxy.close().closeAllConnections());
  return `https://localhost:${(proxy.address() as AddressInfo).port}`;
}

test.use({ ignoreHTTPSErrors: true });
test.beforeAll(async () => {
  port = await freePort();
  publicUrl = await startTlsProxy();
  company = await startCompanyLogin(`${publicUrl}/api/auth/callback/sso`);
  const sso = {
    ...company.settings,
    AWB_OIDC_NAME: "Example ID",
    AWB_OIDC_ROLES: "security=reviewer",
    AWB_OIDC_DEFAULT_ROLE: "none",
  };
  server = await startServer({ AWB_PUBLIC_URL: publicUrl, ...sso }, [
    "--port",
    String(port),
    ...WITHOUT_SAMPLES,
  ]);
});
test.afterAll(cleanUp);

test("links, cookies, metadata and an agent's sign-in all use the public URL", async ({
  page,
  context,
  request,
}) => {
  const [link] = await server.waitFor(/https:\S+\/setup\?token=\w+/);
  expect(link.startsWith(publicUrl)).toBe(true);
  await submitSetup(page, link, {
    email: "admin@example.com",
    password: "a long enough password",
    audience: "A team",
  });
  expect(await context.cookies()).toContainEqual(
    expect.objectContaining({
      name: expect.stringMatching(/^__Host-.*session$/),
      secure: true,
      httpOnly: true,
      sameSite: "Lax",
    }),
  );

  const resource = await (await request.get(`${publicUrl}/.well-known/oauth-protected-resource/mcp`)).json();
  expect(resource).toMatchObject({ resource: `${publicUrl}/mcp`, authorization_servers: [publicUrl] });
  const metadata = await (await request.get(`${publicUrl}/.well-known/oauth-authorization-server`)).json();
  expect(metadata).toMatchObject({ issuer: publicUrl, token_endpoint: `${publicUrl}/oauth/token` });

  const agent = await listen((_request, response) => response.end("Back at the agent"));
  const data = { redirect_uris: [`${agent.url}/callback`], token_endpoint_auth_method: "none" };
  const { client_id } = await (await request.post(metadata.registration_endpoint, { data })).json();
  const query = {
    client_id,
    response_type: "code",
    code_challenge: "x".repeat(43),
    code_challenge_method: "S256",
  };
  await page.goto(`${metadata.authorization_endpoint}?${new URLSearchParams(query)}`);
  expect((await context.cookies()).filter(({ secure }) => !secure)).toEqual([]);
  await expectAccessible(page);
  await page.getByRole("button", { name: "Decline" }).click();
  await page.waitForURL(`${agent.url}/**`);
  expect(Object.fromEntries(new URL(page.url()).searchParams)).toMatchObject({
    error: "access_denied",
    iss: publicUrl,
  });
});

test("single sign-on gives the role of the person's group, and keeps out those with none", async ({
  page,
  context,
}) => {
  await page.goto(`${publicUrl}/account`);
  await page.getByRole("button", { name: "Continue with Example ID" }).click();
  await expect(page).toHaveURL(`${publicUrl}/account`);
  await expect(page.getByRole("definition")).toContainText(["security@example.com", "Reviewer"]);

  company.person.groups = [];
  await page.goto("about:blank");
  await context.clearCookies();
  await page.goto(publicUrl);
  await page.getByRole("button", { name: "Continue with Example ID" }).click();
  await expect(page.getByText("Your account may not use this workbench.")).toBeVisible();
});

test("pages carry the security headers, and the policy stops injected markup from running", async ({
  page,
  browserErrors,
}) => {
  const headersOfVisit = async () => (await page.goto(`${publicUrl}/sign-in`))!.headers();
  const [first, second] = [await headersOfVisit(), await headersOfVisit()];
  expect(first).toMatchObject({
    "content-security-policy": expect.stringMatching(
      /script-src 'nonce-\S+' 'strict-dynamic';.*frame-ancestors 'none'/,
    ),
    "strict-transport-security": expect.stringContaining("max-age"),
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
  });
  expect(second["content-security-policy"]).not.toBe(first["content-security-policy"]);

  await page.evaluate(() =>
    document.body.insertAdjacentHTML("beforeend", `<img src="data:," onerror="document.title = 'ran'">`),
  );
  await expect.poll(() => browserErrors.join()).toContain("Content Security Policy");
  await expect(page).toHaveTitle(/Sign in/);
  browserErrors.length = 0;
});

test("the console refuses a foreign Host, and the probes do not", async () => {
  const statusOf = async (path: string) => {
    const [response] = await once(
      get({ host: "127.0.0.1", port, path, headers: { host: "other.example.com" } }),
      "response",
    );
    return (response as IncomingMessage).resume().statusCode;
  };
  const paths = ["/sign-in", "/api/auth/csrf", "/oauth/jwks", "/healthz", "/readyz", "/metrics"];
  expect(await Promise.all(paths.map(statusOf))).toEqual([403, 403, 403, 200, 200, 401]);
});

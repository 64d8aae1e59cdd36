import { generateKeyPairSync } from "node:crypto";
import Provider from "oidc-provider";
import { listen } from "../support/http.ts";

/** A real OpenID provider, at which `person` is signed in without being asked. */
export async function startCompanyLogin(redirectUri: string) {
  const http = await listen();
  const person = { sub: "employee-1", email: "security@example.com", groups: ["security"] };
  const provider = new Provider(http.url, {
    clients: [{ client_id: "workbench", client_secret: "client secret", redirect_uris: [redirectUri] }],
    jwks: {
      keys: [generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" })],
    },
    cookies: { keys: ["test"] },
    claims: { openid: ["sub"], email: ["email"], profile: ["groups"] },
    ttl: { AccessToken: 600, IdToken: 600, Grant: 600, Session: 600, Interaction: 600 },
    findAccount: (_context, accountId) => ({ accountId, claims: () => person }),
    features: { devInteractions: { enabled: false } },
  });

  const serve = provider.callback();
  http.server.on("request", async (request, response) => {
    if (!request.url!.startsWith("/interaction/")) return serve(request, response);
    const grant = new provider.Grant({ accountId: person.sub, clientId: "workbench" });
    grant.addOIDCScope("openid email profile");
    const result = { login: { accountId: person.sub }, consent: { grantId: await grant.save() } };
    return provider.interactionFinished(request, response, result);
  });

  const settings = {
    AWB_OIDC_ISSUER: http.url,
    AWB_OIDC_CLIENT_ID: "workbench",
    AWB_OIDC_CLIENT_SECRET: "client secret",
  };
  return { person, settings };
}

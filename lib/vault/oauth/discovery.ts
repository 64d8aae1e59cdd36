import {
  type AuthorizationServerMetadata,
  checkResourceAllowed,
  discoverAuthorizationServerMetadata,
  discoverOAuthProtectedResourceMetadata,
  extractWWWAuthenticateParams,
} from "@modelcontextprotocol/client";
import { isWorkbenchError, WorkbenchError } from "../../core/errors.ts";

export interface ProtectedResource {
  resource: string;
  authServer: string | undefined;
  scopes: string[];
}

/** RFC 8414, then OpenID Connect discovery. Refuses metadata for another issuer, or without PKCE. */
export async function discoverProvider(
  fetchFn: typeof fetch,
  issuer: string,
): Promise<AuthorizationServerMetadata> {
  if (!/^https?:\/\//.test(issuer) || !URL.canParse(issuer))
    throw unfit(issuer, "is not an http or https URL");
  const metadata = await discoverAuthorizationServerMetadata(issuer, {
    fetchFn,
    skipIssuerValidation: true,
  }).catch((error: unknown) => {
    throw isWorkbenchError(error)
      ? error
      : new WorkbenchError("unavailable", `The provider ${issuer} gave no usable metadata.`, {
          cause: error,
        });
  });
  if (!metadata) {
    throw unfit(
      issuer,
      "publishes no OAuth metadata. An admin must enter its authorization_endpoint and token_endpoint",
    );
  }
  // A bare host is written with or without its slash, and means the same.
  if (!URL.canParse(metadata.issuer) || new URL(metadata.issuer).href !== new URL(issuer).href) {
    throw unfit(issuer, `publishes metadata for another issuer, ${metadata.issuer}`);
  }
  if (!metadata.code_challenge_methods_supported?.includes("S256"))
    throw unfit(issuer, "does not advertise PKCE with S256");
  return metadata;
}

/** RFC 9728, at the URL in a 401's challenge or else the well-known ones. Null when there is none. */
export async function discoverResource(
  fetchFn: typeof fetch,
  serverUrl: string,
  challenge = "",
): Promise<ProtectedResource | null> {
  const { resourceMetadataUrl, scope } = extractWWWAuthenticateParams(
    new Response(null, { headers: { "www-authenticate": challenge } }),
  );
  const metadata = await discoverOAuthProtectedResourceMetadata(
    serverUrl,
    { resourceMetadataUrl },
    fetchFn,
  ).catch((error: unknown) => {
    if (isWorkbenchError(error, "forbidden")) throw error;
    return null;
  });
  if (!metadata) return null;
  // Otherwise a server could collect tokens that are good for another.
  if (!checkResourceAllowed({ requestedResource: serverUrl, configuredResource: metadata.resource })) {
    throw new WorkbenchError(
      "misconfigured",
      `The server claims to be another resource, ${metadata.resource}.`,
    );
  }
  const scopes = scope?.split(" ").filter(Boolean) ?? metadata.scopes_supported ?? [];
  return { resource: metadata.resource, authServer: metadata.authorization_servers?.[0], scopes };
}

function unfit(issuer: string, reason: string): WorkbenchError {
  return new WorkbenchError("misconfigured", `The provider ${issuer} ${reason}.`);
}

import { createHash, timingSafeEqual } from "node:crypto";
import { type AuthorizerContext, type Principal, RequestAuthorizer } from "agentic-workbench";

/** Admits build jobs by a shared token, confined to the toolset `builds`. Everyone else uses their own key. */
export class BuildAuthorizer extends RequestAuthorizer {
  override readonly acceptsWorkbenchTokens = true;
  readonly #expected: Buffer;

  constructor(token = process.env.BUILD_TOKEN) {
    super();
    if (!token || token.length < 32) throw new Error("Set BUILD_TOKEN to at least 32 random characters.");
    this.#expected = digestOf(token);
  }

  async authorizeRequest(
    authHeader: string | null | undefined,
    context?: AuthorizerContext,
  ): Promise<Principal> {
    const token = /^Bearer (\S+)$/i.exec(authHeader ?? "")?.[1];
    if (token && timingSafeEqual(digestOf(token), this.#expected))
      return { userId: "builds", toolset: "builds" };
    if (token && context) return context.verifyWorkbenchToken(token);
    throw new Error("Send a bearer token.");
  }
}

/** Digests have one length, which the comparison needs. */
function digestOf(token: string): Buffer {
  return createHash("sha256").update(token).digest();
}

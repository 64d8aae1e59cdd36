import { type AuthorizerContext, RequestAuthorizer } from "./request-authorizer.ts";

/** Lets every request in as one member. For trying things out on loopback. */
export class DummyAuthorizer extends RequestAuthorizer {
  override readonly admitsEveryone = true;

  async authorizeRequest(_authHeader?: string | null, _context?: AuthorizerContext): Promise<string> {
    return "dummyuser";
  }
}

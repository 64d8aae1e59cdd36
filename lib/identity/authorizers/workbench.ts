import { WorkbenchError } from "../../core/errors.ts";
import {
  type AuthorizerContext,
  bearerToken,
  type Principal,
  RequestAuthorizer,
} from "./request-authorizer.ts";

/** Accepts the workbench's own agent keys and OAuth access tokens. */
export class WorkbenchAuthorizer extends RequestAuthorizer {
  override readonly acceptsWorkbenchTokens = true;

  async authorizeRequest(
    authHeader: string | null | undefined,
    context?: AuthorizerContext,
  ): Promise<Principal> {
    const token = bearerToken(authHeader);
    if (context) return context.verifyWorkbenchToken(token);
    throw new WorkbenchError("unauthenticated", "Only a running workbench can check its keys and tokens.");
  }
}

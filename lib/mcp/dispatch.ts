import { isJsonObject } from "../core/json.ts";
import { newTraceId } from "../core/tracing.ts";
import { ERROR, nestsDeeperThan, type RequestId, rpcError } from "../upstreams/protocol.ts";
import type { Answer, Channel } from "./http/channel.ts";
import type { Message, Post } from "./http/read-messages.ts";
import type { Visit } from "./hub.ts";
import { toolNamedIn } from "./methods/call-tool.ts";
import { type Context, METHOD_NOT_FOUND, NOT_UP_TO_DATE, viewOf } from "./methods/context.ts";
import { locate } from "./methods/names.ts";
import { METHODS } from "./methods/table.ts";
import { modernResult } from "./modern-result.ts";
import { factsOf, traceIdOf } from "./request-facts.ts";
import { beginServerSpan, failureIn } from "./server-span.ts";
import type { Session } from "./sessions.ts";
import { builtInsOf } from "./tool-lists.ts";

const INTERNAL_ERROR = rpcError(
  ERROR.internal,
  "The workbench failed to serve this request. Its log has the cause.",
);
const NO_LONGER_ALLOWED = rpcError(
  ERROR.invalidParams,
  "This request cannot be continued: what it names is not available.",
);

const NOT_ANSWERS = rpcError(
  ERROR.invalidParams,
  "Invalid params: inputResponses must map each key to an object.",
);

export interface RpcRequest extends Message {
  id: RequestId;
  method: string;
}

export function isRequest(message: Message): message is RpcRequest {
  return message.method !== undefined && message.id !== undefined;
}

/** Serves one request and finishes its channel, or hands the channel to the call that it continues. */
export async function dispatch(
  visit: Visit,
  channel: Channel,
  { id, method, params = {} }: RpcRequest,
  { generation, inexactNumber }: Post,
  session: Session | undefined,
): Promise<void> {
  const { hub, http, endpoint, caller, url } = visit;
  const serve = METHODS[generation].get(method);
  if (!serve) return channel.finish(METHOD_NOT_FOUND);
  if (generation === "modern" && !areAnswers(params.inputResponses)) return channel.finish(NOT_ANSWERS);
  const given = factsOf(http, params, generation, session);
  const identity = { caller, path: endpoint.path, method, params };
  if (generation === "modern" && params.requestState !== undefined) {
    const refusal = whyNotContinue(visit, { id, method, params });
    return refusal
      ? channel.finish(refusal)
      : hub.continuations.resume(params.requestState, channel, given, identity);
  }

  const span = beginServerSpan(visit, method, params, given.meta);
  const facts = span ? { ...given, meta: { ...given.meta, ...span.context } } : given;
  const relay =
    generation === "modern"
      ? hub.continuations.begin(channel, facts, identity)
      : hub.sessionCalls.begin(id, channel, facts);
  const traceId = traceIdOf(facts) ?? newTraceId();
  const context: Context = {
    hub,
    http,
    endpoint,
    caller,
    url,
    params,
    relay,
    session,
    traceId,
    inexactNumber,
  };
  try {
    const answer = await serve(context);
    const isPlain = generation === "legacy" || answer.json || answer.error;
    relay.finish(isPlain ? answer : { result: modernResult(visit, method, answer.result) });
    span?.end(failureIn(answer));
  } catch (err) {
    relay.finish(failure(visit, err));
    span?.end(`error ${ERROR.internal}`);
  }
}

export function failure({ hub }: Pick<Visit, "hub">, err: unknown): Answer {
  hub.log.error({ err }, "An MCP request failed");
  return hub.snapshots.upToDate ? INTERNAL_ERROR : NOT_UP_TO_DATE;
}

function areAnswers(inputResponses: unknown = {}): boolean {
  return isJsonObject(inputResponses) && Object.values(inputResponses).every(isJsonObject);
}

/** Minutes may have passed since the call began, so the caller must still be allowed what it names. */
function whyNotContinue(visit: Visit, { method, params = {} }: RpcRequest): Answer | undefined {
  const { hub, endpoint } = visit;
  if (!hub.snapshots.upToDate) return NOT_UP_TO_DATE;
  const name = typeof params.name === "string" ? params.name : "";
  const isAllowed = (): boolean => {
    if (method === "prompts/get") return locate(visit, "prompts", name) !== undefined;
    if (method === "resources/read") return mayStillRead(visit, String(params.uri));
    if (method !== "tools/call") return false;
    if (name === "call_tool" && toolNamedIn(visit, params)) return true;
    return (
      Boolean(viewOf(visit).toolByName(name)) ||
      (name !== "call_tool" && builtInsOf(hub, endpoint).some((tool) => tool.definition.name === name))
    );
  };
  const isTooDeep = nestsDeeperThan(params.arguments, hub.settings.limits.argumentDepth + 2);
  return !isTooDeep && isAllowed() ? undefined : NO_LONGER_ALLOWED;
}

/** A URI without our prefix names no plugin to check. */
function mayStillRead(visit: Visit, uri: string): boolean {
  return (
    locate(visit, "resources", uri) !== undefined ||
    (visit.endpoint.kind === "all" && !uri.startsWith("awb://"))
  );
}

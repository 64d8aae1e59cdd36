import { isUtf8 } from "node:buffer";
import type { classifyInboundRequest } from "@modelcontextprotocol/server";
import { isWorkbenchError } from "../../core/errors.ts";
import { findInexactNumber } from "../../core/exact-numbers.ts";
import { isJsonObject, type JsonObject } from "../../core/json.ts";
import type { Limits } from "../../core/settings.ts";
import { decodeHeaderValue, mirroredName } from "../../upstreams/mirrored-headers.ts";
import {
  ERROR,
  type Generation,
  LEGACY_VERSIONS,
  MODERN_VERSION,
  nestsDeeperThan,
  parseJson,
  type RequestId,
  without,
} from "../../upstreams/protocol.ts";
import { type HttpExchange, type Rejection, rejection } from "./exchange.ts";

/** The levels of a message above the values that a client chooses. */
const ENVELOPE_DEPTH = 4;
const MAX_BATCH = 100;
const BYTE_ORDER_MARK = 0xfeff;

/** A request has both a method and an id; a notification lacks the id, and a response the method. */
export interface Message extends JsonObject {
  id?: RequestId;
  method?: string;
  params?: JsonObject;
}

export interface Post {
  generation: Generation;
  body: Message | Message[];
  inexactNumber: string | undefined;
}

let classify: typeof classifyInboundRequest | undefined;

export async function loadClassifier(): Promise<typeof classifyInboundRequest> {
  classify = (await import("@modelcontextprotocol/server")).classifyInboundRequest;
  return classify;
}

/** Reads a POST's body, and checks that it is JSON-RPC of a generation that we speak. */
export async function readPost(http: HttpExchange, limits: Limits): Promise<Post | Rejection> {
  let bytes: Buffer;
  try {
    bytes = await http.readBody(limits.requestBytes);
  } catch (error) {
    if (!isWorkbenchError(error, "too_large"))
      return rejection(400, ERROR.parse, "The body could not be read.");
    return rejection(413, ERROR.refused, `${error.message} AWB_MAX_REQUEST_BYTES sets it.`);
  }
  // Decoding would replace the broken bytes, and other arguments would run than were sent.
  if (!isUtf8(bytes)) return rejection(400, ERROR.parse, "Parse error: the body is not UTF-8.");
  const text = bytes.toString();
  const body = parseJson(text.charCodeAt(0) === BYTE_ORDER_MARK ? text.slice(1) : text);
  if (body === undefined) return rejection(400, ERROR.parse, "Parse error: the body is not JSON.");

  const generation =
    checkSize(body, text, limits) ?? generationOf(http, body, classify ?? (await loadClassifier()));
  if (typeof generation !== "string") return { ...generation, id: idOf(body) };
  return { generation, body: body as Post["body"], inexactNumber: findInexactNumber(text) };
}

function checkSize(body: unknown, text: string, { argumentDepth }: Limits): Rejection | undefined {
  const messages = Array.isArray(body) ? body : [body];
  if (messages.length > MAX_BATCH)
    return rejection(400, ERROR.invalidRequest, `A batch may hold at most ${MAX_BATCH} messages.`);
  const levels = argumentDepth + ENVELOPE_DEPTH;
  if (
    text.length < 2 * levels ||
    !messages.some((message) => nestsDeeperThan(apartFromArguments(message), levels))
  )
    return undefined;
  const message = `The message is nested deeper than the limit of ${argumentDepth} levels (AWB_MAX_ARGUMENT_DEPTH).`;
  return rejection(400, ERROR.invalidRequest, message);
}

/** A tool's arguments are left to the pipeline, which records its refusal. */
function apartFromArguments(message: unknown): unknown {
  if (!isJsonObject(message) || message.method !== "tools/call" || !isJsonObject(message.params))
    return message;
  return { ...message, params: without(message.params, ["arguments"]) };
}

function generationOf(
  http: HttpExchange,
  body: unknown,
  classifier: typeof classifyInboundRequest,
): Generation | Rejection {
  const protocolVersionHeader = http.header("mcp-protocol-version");
  if (isPlainOlderRequest(body, protocolVersionHeader)) return "legacy";
  const mcpMethodHeader = http.header("mcp-method");
  const route = classifier({ httpMethod: "POST", protocolVersionHeader, mcpMethodHeader, body });
  if (route.kind === "reject")
    return {
      status: route.httpStatus,
      error: { code: route.code, message: route.message, data: route.data },
    };
  if (route.kind === "legacy") {
    const isKnown = protocolVersionHeader === undefined || LEGACY_VERSIONS.includes(protocolVersionHeader);
    return isKnown || route.reason === "initialize"
      ? "legacy"
      : unsupported(protocolVersionHeader, LEGACY_VERSIONS);
  }
  const { revision } = route.classification;
  if (revision !== MODERN_VERSION) return unsupported(revision, [MODERN_VERSION]);
  return (route.messageKind === "request" && checkMirroredHeaders(http, body as Message)) || "modern";
}

/** The commonest message, for which the SDK's three schema checks would be a twentieth of a call's work. */
function isPlainOlderRequest(body: unknown, version: string | undefined): boolean {
  if (!isJsonObject(body) || !version || !LEGACY_VERSIONS.includes(version)) return false;
  const { jsonrpc, id, method, params } = body;
  const hasId = typeof id === "string" || Number.isSafeInteger(id);
  return (
    jsonrpc === "2.0" &&
    hasId &&
    method === "tools/call" &&
    isJsonObject(params) &&
    !("_meta" in params) &&
    Object.keys(body).length === 4
  );
}

/** A proxy in front of us may act on these headers, so they must be there and say what the body says. */
function checkMirroredHeaders(http: HttpExchange, message: Message): Rejection | undefined {
  const missing = ["mcp-protocol-version", "mcp-method"].find((name) => http.header(name) === undefined);
  if (missing) return rejection(400, ERROR.headerMismatch, `The ${missing} header is missing.`);
  const named = mirroredName(message);
  const header = http.header("mcp-name");
  if (!named || (header !== undefined && decodeHeaderValue(header) === named.value)) return undefined;
  return rejection(400, ERROR.headerMismatch, `The mcp-name header must repeat params.${named.field}.`);
}

function unsupported(requested: string | undefined, supported: string[]): Rejection {
  const error = {
    code: ERROR.unsupportedVersion,
    message: "Unsupported protocol version",
    data: { supported, requested },
  };
  return { status: 400, error };
}

function idOf(body: unknown): RequestId | null {
  const id = isJsonObject(body) && typeof body.method === "string" ? body.id : null;
  return typeof id === "string" || typeof id === "number" ? id : null;
}

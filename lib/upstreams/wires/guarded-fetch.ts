import { codeOf, isWorkbenchError, messageOf } from "../../core/errors.ts";
import { isJsonObject } from "../../core/json.ts";
import { answeredWithError, type Fault, misconfigured, notDelivered, outcomeUnknown } from "../faults.ts";
import { ERROR, isRpcError, parseJson } from "../protocol.ts";

const ERROR_BODY_BYTES = 64 * 1024;
const QUOTED_LENGTH = 200;
/** Errors of looking up, dialling and TLS, all of which come before the first byte of a request. */
const BEFORE_SENDING =
  /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EADDRNOTAVAIL|UND_ERR_CONNECT_TIMEOUT|ERR_TLS_CERT_ALTNAME_INVALID|ERR_SSL_WRONG_VERSION_NUMBER)$|CERT|UNABLE_TO_VERIFY/;
/** Narrow, because a match sends the call again: a tool's own error may speak of some other session. */
const LOST_SESSION =
  /session[ _-]?id|server not initialized|(^|"|: )(no valid|invalid|unknown) session|(^|"|: )session not found/i;

export interface GuardedFetch {
  fetch(url: string | URL, init?: RequestInit): Promise<Response>;
  /** The limit is on one message, so a stream starts counting again after each. */
  messageEnded(): void;
}

/** Gives the SDK's transports a `fetch` that limits what it reads, and whose errors `faultOf` understands. */
export function guardFetch(send: typeof fetch, limit: number, onOverflow: () => void): GuardedFetch {
  let size = 0;
  const count = (chunk: Uint8Array, stream: TransformStreamDefaultController<Uint8Array>): void => {
    // The keep-alive comments of a quiet stream belong to no message.
    if (size > 0 || chunk[0] !== ":".charCodeAt(0) || chunk.at(-1) !== "\n".charCodeAt(0))
      size += chunk.length;
    if (size > limit) {
      onOverflow();
      throw new Error("Over the limit");
    }
    stream.enqueue(chunk);
  };
  return {
    messageEnded() {
      size = 0;
    },
    async fetch(url, init) {
      const response = await send(url, init);
      if (!response.ok) throw Object.assign(new Error("Refused"), { fault: await refusalOf(response, init) });
      const declared = response.headers.has("content-encoding")
        ? null
        : response.headers.get("content-length");
      if (!response.body || (declared !== null && Number(declared) <= limit)) return response;
      return new Response(response.body.pipeThrough(new TransformStream({ transform: count })), response);
    },
  };
}

/** Says of an error from a transport whether the request can have arrived. */
export function faultOf(error: unknown): Fault {
  if (error instanceof Error && "fault" in error) return error.fault as Fault;
  if (isWorkbenchError(error)) return misconfigured(error.message);
  if (!(error instanceof TypeError))
    return outcomeUnknown(`The server's answer is not MCP: ${quote(messageOf(error))}`);
  const cause = error.cause ?? error;
  const unsent =
    BEFORE_SENDING.test(codeOf(cause) ?? "") || (cause as { syscall?: string }).syscall === "connect";
  if (unsent || messageOf(cause) === "bad port")
    return notDelivered(`The server cannot be reached: ${messageOf(cause)}`, { stale: true });
  return outcomeUnknown(`The connection to the server broke: ${messageOf(cause)}`);
}

async function refusalOf(response: Response, init: RequestInit | undefined): Promise<Fault> {
  const httpStatus = response.status;
  const text = await beginningOf(response);
  const body = parseJson(text);
  const error = isJsonObject(body) && isRpcError(body.error) ? body.error : undefined;
  const said = quote(error?.message ?? text);
  const message = `The server answered HTTP ${httpStatus}${said ? `: ${said}` : "."}`;

  if (httpStatus === 401) {
    const challenge = response.headers.get("www-authenticate") ?? "";
    return notDelivered(message, { httpStatus, challenge, retryable: false });
  }
  // The specification says 404 for a session that is gone, but many servers say 400.
  const inSession = new Headers(init?.headers).has("mcp-session-id");
  const sessionGone = inSession && (httpStatus === 404 || (httpStatus === 400 && LOST_SESSION.test(text)));
  if (sessionGone || error?.code === ERROR.unsupportedVersion)
    return notDelivered(message, { httpStatus, stale: true });
  if (httpStatus >= 500) return outcomeUnknown(message, { httpStatus });
  if (error && [400, 404].includes(httpStatus)) return { ...answeredWithError(error), httpStatus };
  return notDelivered(message, { httpStatus, retryable: [408, 425, 429].includes(httpStatus) });
}

async function beginningOf(response: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of response.body ?? []) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > ERROR_BODY_BYTES) break;
    }
  } catch {
    // The status says enough.
  }
  return Buffer.concat(chunks).toString();
}

/** Cut between words, since half a secret would not be recognised and masked. */
function quote(text: string): string {
  const trimmed = text.trim();
  if (trimmed.length <= QUOTED_LENGTH) return trimmed;
  return `${trimmed.slice(0, QUOTED_LENGTH).replace(/\S*$/, "")}…`;
}

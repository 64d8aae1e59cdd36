import { messageOf } from "../core/errors.ts";
import type { VaultLayer } from "../vault/layer.ts";
import { Connection, type ConnectionOwner } from "./connection.ts";
import { type Attempt, type Fault, misconfigured } from "./faults.ts";
import type { Generation } from "./protocol.ts";
import { sharedCapabilities } from "./questions.ts";
import type { UpstreamSettings } from "./settings.ts";
import { StderrTail } from "./stderr-tail.ts";
import type { Target } from "./target.ts";
import { HttpWire } from "./wires/http.ts";
import { HttpServer } from "./wires/http-server.ts";
import { openSse } from "./wires/sse.ts";
import { openStdio } from "./wires/stdio.ts";
import type { Wire, WireListener } from "./wires/wire.ts";

/** What a server answers to a POST when it only has the transport of 2024-11-05. */
const MAYBE_SSE = [400, 404, 405];

export interface Dialling {
  vault: VaultLayer;
  settings: UpstreamSettings;
  owner: ConnectionOwner;
  tryFirst: Generation;
  /** Aborts when the connection is no longer wanted. */
  signal: AbortSignal;
  onStderr(tail: StderrTail): void;
}

/** Opens a connection in whichever generation and transport the server turns out to speak. */
export async function connect(target: Target, dialling: Dialling): Promise<Attempt<Connection>> {
  const deadline = Date.now() + dialling.settings.connectMs;
  const first = await dial(target, dialling, deadline);
  const { failure } = first;
  if (!failure || failure.timedOut || dialling.signal.aborted) return first;
  // Some older servers exit on any first message but `initialize`.
  if (target.transport === "stdio" && failure.stale && dialling.tryFirst === "modern")
    return dial(target, { ...dialling, tryFirst: "legacy" }, deadline);
  if (target.transport !== "http" || !MAYBE_SSE.includes(failure.httpStatus ?? 0)) return first;
  const second = await dial({ ...target, transport: "sse" }, dialling, deadline);
  return second.failure && second.failure.challenge === undefined ? first : second;
}

async function dial(target: Target, dialling: Dialling, deadline: number): Promise<Attempt<Connection>> {
  const { owner, signal } = dialling;
  const connection = new Connection(owner, target.mask);
  const stderr = new StderrTail(target.mask, dialling.onStderr);
  try {
    connection.peer.wire = await openWire(target, dialling, connection.peer, stderr);
  } catch (error) {
    return { failure: misconfigured(target.mask.text(messageOf(error))) };
  }
  const close = (): Promise<void> => connection.close();
  if (signal.aborted) await close();
  signal.addEventListener("abort", close);
  const { failure } = await connection.greet({
    clientInfo: owner.clientInfo,
    capabilities: sharedCapabilities(owner.allowSampling),
    tryFirst: target.transport === "sse" ? "legacy" : dialling.tryFirst,
    deadline,
  });
  signal.removeEventListener("abort", close);
  if (!failure) return { value: connection };
  await close();
  return { failure: asConnectFault(target.mask.fault(failure), stderr.lastWords(), dialling.settings) };
}

async function openWire(
  target: Target,
  { vault, settings }: Dialling,
  listener: WireListener,
  stderr: StderrTail,
): Promise<Wire> {
  const limit = settings.resultBytes;
  if (target.transport === "stdio") return openStdio(target, limit, listener, (text) => stderr.add(text));
  const server = new HttpServer(target, vault.outbound.senderFor(target.url.href), limit);
  return target.transport === "sse" ? openSse(server, listener) : new HttpWire(server, listener);
}

/** Whatever became of the handshake, no call was sent. */
function asConnectFault(fault: Fault, lastWords: string, { connectMs }: UpstreamSettings): Fault {
  const message = fault.timedOut
    ? `The server did not answer the handshake within ${connectMs / 1000} s (AWB_UPSTREAM_CONNECT_SECONDS).`
    : fault.message;
  const retryable = fault.delivered === "unknown" || fault.retryable;
  return { ...fault, message, detail: lastWords, delivered: "no", retryable, protocolError: undefined };
}

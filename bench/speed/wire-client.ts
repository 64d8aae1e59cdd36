import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { Pool } from "undici";
import { onCleanup } from "../../tests/support/cleanup.ts";

export const GENERATIONS = ["2025-11-25", "2026-07-28"] as const;
export type Generation = (typeof GENERATIONS)[number];

/** Sends one request and gives its result. */
export type Send = (method: string, params: Record<string, unknown>) => Promise<any>;

const CLIENT_INFO = { name: "bench", version: "1" };
const MODERN_META = {
  "io.modelcontextprotocol/protocolVersion": "2026-07-28",
  "io.modelcontextprotocol/clientInfo": CLIENT_INFO,
  "io.modelcontextprotocol/clientCapabilities": {},
};

/** MCP over HTTP by hand: an SDK client would spend more of the two cores than the server under test. */
export async function connectOverHttp(url: string, generation: Generation, key?: string): Promise<Send> {
  const { origin, pathname: path } = new URL(url);
  const pool = new Pool(origin, { headersTimeout: 0, bodyTimeout: 0 });
  onCleanup(() => pool.destroy());
  const modern = generation === "2026-07-28";
  const common: Record<string, string> = {
    "content-type": "application/json",
    accept: "application/json, text/event-stream",
    ...(key && { authorization: `Bearer ${key}` }),
  };
  let nextId = 1;

  async function post(message: object, extra: Record<string, string> = {}): Promise<string> {
    const body = JSON.stringify({ jsonrpc: "2.0", ...message });
    const response = await pool.request({
      path,
      method: "POST",
      headers: Object.assign({}, common, extra),
      body,
    });
    const session = response.headers["mcp-session-id"];
    if (typeof session === "string") common["mcp-session-id"] = session;
    return response.body.text();
  }

  const send: Send = async (method, params) => {
    const id = nextId++;
    if (!modern) return resultIn(await post({ id, method, params }));
    const routing = {
      "mcp-method": method,
      ...(typeof params.name === "string" && { "mcp-name": params.name }),
    };
    return resultIn(await post({ id, method, params: { _meta: MODERN_META, ...params } }, routing));
  };

  if (!modern)
    await send("initialize", { protocolVersion: generation, capabilities: {}, clientInfo: CLIENT_INFO });
  common["mcp-protocol-version"] = generation;
  if (!modern) await post({ method: "notifications/initialized" });
  return send;
}

function resultIn(body: string): unknown {
  const json = body.startsWith("{") ? body : body.slice(body.lastIndexOf("data: {") + "data: ".length);
  const { result } = JSON.parse(json);
  if (!result) throw new Error(`The server answered: ${body.slice(0, 300)}`);
  return result;
}

/** The floor: the echo server's own pipes, with nothing in between. */
export function connectOverStdio(args: string[]): Send {
  const child = spawn(process.execPath, args, { stdio: ["pipe", "pipe", "inherit"] });
  onCleanup(() => child.kill());
  const waiting = new Map<number, (result: unknown) => void>();
  let nextId = 1;
  createInterface({ input: child.stdout }).on("line", (line) => {
    const { id, result } = JSON.parse(line);
    waiting.get(id)?.(result);
    waiting.delete(id);
  });
  return (method, params) =>
    new Promise((resolve) => {
      waiting.set(nextId, resolve);
      child.stdin.write(`${JSON.stringify({ jsonrpc: "2.0", id: nextId++, method, params })}\n`);
    });
}

import { LRUCache } from "lru-cache";
import { packageVersion } from "../core/package-root.ts";
import type { RouterLayer } from "../router/layer.ts";
import { PRODUCT_NAME } from "../upstreams/protocol.ts";
import { createApprovalTools } from "./approval-tools.ts";
import { Generations } from "./http/generations.ts";
import { hostsOf } from "./http/guards.ts";
import { NodeExchange } from "./http/node-exchange.ts";
import { OpenChannels } from "./http/open-channels.ts";
import { WebExchange } from "./http/web-exchange.ts";
import type { Hub } from "./hub.ts";
import type { McpEndpoint, McpLayer } from "./layer.ts";
import { NoticeStreams } from "./notice-streams.ts";
import { RefusalLog } from "./refusal-log.ts";
import { Continuations } from "./relay/continuations.ts";
import { SessionCalls } from "./relay/session-calls.ts";
import { Switchboard } from "./relay/switchboard.ts";
import { serve } from "./serve.ts";
import { SESSION_TOPIC, Sessions } from "./sessions.ts";
import { ToolLists } from "./tool-lists.ts";

/** A response that has been silent for two of these gets a keep-alive comment. */
const TICK_MS = 10_000;
const REMEMBERED_LINKS = 10_000;

export async function startMcp(below: RouterLayer): Promise<McpLayer> {
  const switchboard = new Switchboard(below);
  const hub: Hub = {
    ...below,
    serverInfo: { name: PRODUCT_NAME, title: "Agentic Workbench", version: packageVersion() },
    hosts: hostsOf(below.settings),
    approvalTools: createApprovalTools(below),
    generations: new Generations(),
    toolLists: new ToolLists(),
    sessions: new Sessions(below),
    channels: new OpenChannels(below),
    streams: new NoticeStreams(),
    sessionCalls: new SessionCalls(below, switchboard),
    continuations: new Continuations(switchboard, below.settings.limits.callSeconds * 1000),
    refusals: new RefusalLog(below),
    links: new LRUCache({ max: REMEMBERED_LINKS }),
  };
  keepStreamsCurrent(hub);

  below.jobs.schedule("sweep_mcp", "*/10 * * * *", () =>
    Promise.all([hub.sessions.sweep(), switchboard.sweep()]),
  );
  below.lifecycle.onServe(() => void hub.generations.load());
  below.lifecycle.onDrain(async () => {
    hub.streams.endAll();
    hub.continuations.drain();
    await hub.channels.empty();
  });
  below.lifecycle.onClose(async () => {
    hub.refusals.flush();
    await switchboard.settled();
  });

  const mcp: McpEndpoint = {
    handle: (request) => new Promise((deliver) => void serve(hub, new WebExchange(request, deliver))),
    handleNode: (incoming, outgoing) => serve(hub, new NodeExchange(incoming, outgoing)),
  };
  return { ...below, mcp };
}

function keepStreamsCurrent({
  catalog,
  directory,
  upstreams,
  events,
  lifecycle,
  log,
  channels,
  streams,
}: Hub): void {
  const warn = (err: unknown): void => log.warn({ err }, "Could not check the open MCP streams");
  const recheck = (): Promise<void> => channels.recheckCallers().then(() => streams.compareLists());
  catalog.onChange(() => streams.compareLists());
  directory.onChange(() => void recheck().catch(warn));
  upstreams.onNotice((notice) => streams.hear(notice));
  events.subscribe(SESSION_TOPIC, (id) => streams.followSession(id));

  const timer = setInterval(() => {
    channels.keepAlive();
    streams.checkTokens().catch(warn);
  }, TICK_MS).unref();
  lifecycle.onClose(() => clearInterval(timer));
}

import { randomUUID } from "node:crypto";
import {
  CLIENT_CAPABILITIES_META_KEY,
  createMcpHandler,
  isLegacyRequest,
  ProtocolError,
  ResourceNotFoundError,
  Server,
  WebStandardStreamableHTTPServerTransport,
} from "@modelcontextprotocol/server";
import { serveWithFetchHandler } from "../../lib/server/node-adapter.ts";
import { onCleanup } from "../support/cleanup.ts";
import { listen } from "../support/http.ts";
import {
  askFor,
  type FixtureCall,
  imageBlock,
  needing,
  PIXEL,
  resourceBlock,
  TOOLS,
  textBlock,
} from "./fixture-tools.ts";

const RESOURCES: Record<string, object> = {
  "test://static-text": { mimeType: "text/plain", text: "Static text" },
  "test://static-binary": { mimeType: "image/png", blob: PIXEL },
  "test://watched-resource": { mimeType: "text/plain", text: "Watched" },
};
const TEMPLATED = /^test:\/\/template\/(.+)\/data$/;

const prompt = (...blocks: object[]) => ({ messages: blocks.map((content) => ({ role: "user", content })) });
const PROMPTS: Record<string, (args: any, request: any) => object> = {
  test_simple_prompt: () => prompt(textBlock("A simple prompt")),
  test_prompt_with_arguments: ({ arg1, arg2 }) => prompt(textBlock(`arg1='${arg1}', arg2='${arg2}'`)),
  test_prompt_with_embedded_resource: ({ resourceUri }) =>
    prompt(resourceBlock(resourceUri, "Embedded"), textBlock("Read it")),
  test_prompt_with_image: () => prompt(imageBlock, textBlock("Describe it")),
  test_input_required_result_prompt: (_args, request) =>
    needing(request, { user_context: askFor("context") }, (answers) =>
      prompt(textBlock(JSON.stringify(answers))),
    ),
};

const described = (names: object) =>
  Object.keys(names).map((name) => ({ name, description: `The fixture ${name}` }));

function named<T>(table: Record<string, T>, name: string) {
  if (!table[name]) throw new ProtocolError(-32602, `No ${name} here`);
  return table[name];
}

export function createFixture(announce: FixtureCall["announce"]) {
  const capabilities = {
    tools: { listChanged: true },
    prompts: { listChanged: true },
    resources: { listChanged: true, subscribe: true },
    completions: {},
    logging: {},
  };
  const server = new Server({ name: "conformance-fixture", version: "1.0.0" }, { capabilities });
  const handlers: Record<string, (params: any, request: any) => unknown> = {
    "tools/list": () => ({
      tools: described(TOOLS).map((tool) => ({ ...tool, inputSchema: { type: "object" } })),
    }),
    "tools/call": ({ name, arguments: args }, request) =>
      named(
        TOOLS,
        name,
      )({ args, request, announce, capabilities: request.envelope?.[CLIENT_CAPABILITIES_META_KEY] ?? {} }),
    "prompts/list": () => ({ prompts: described(PROMPTS) }),
    "prompts/get": ({ name, arguments: args = {} }, request) => named(PROMPTS, name)(args, request),
    "resources/list": () => ({
      resources: described(RESOURCES).map((entry) => ({ ...entry, uri: entry.name })),
    }),
    "resources/templates/list": () => ({
      resourceTemplates: [{ name: "data", uriTemplate: "test://template/{id}/data" }],
    }),
    "resources/read"({ uri }) {
      const id = TEMPLATED.exec(uri)?.[1];
      const content = id ? { mimeType: "application/json", text: JSON.stringify({ id }) } : RESOURCES[uri];
      if (!content) throw new ResourceNotFoundError(uri);
      return { contents: [{ uri, ...content }] };
    },
    "resources/subscribe": () => ({}),
    "resources/unsubscribe": () => ({}),
    "completion/complete": () => ({ completion: { values: ["paris", "park"] } }),
  };
  for (const [method, handle] of Object.entries(handlers))
    server.setRequestHandler(
      method as any,
      (async ({ params }: any, { mcpReq }: any) => handle(params, mcpReq)) as any,
    );
  return server;
}

/** The fixture over HTTP, in both generations, with sessions for the older. Gives its URL. */
export async function startFixture() {
  const announce: FixtureCall["announce"] = (list) => modern.notify[`${list}Changed`]();
  const modern = createMcpHandler(() => createFixture(announce), { legacy: "reject" });
  const sessions = new Map<string, WebStandardStreamableHTTPServerTransport>();
  onCleanup(() => Promise.all([modern.close(), ...[...sessions.values()].map((session) => session.close())]));

  async function handle(request: Request) {
    if (!(await isLegacyRequest(request))) return modern.fetch(request);
    const known = sessions.get(request.headers.get("mcp-session-id") ?? "");
    if (known) return known.handleRequest(request);
    const transport: WebStandardStreamableHTTPServerTransport = new WebStandardStreamableHTTPServerTransport({
      sessionIdGenerator: randomUUID,
      onsessioninitialized: (id) => void sessions.set(id, transport),
    });
    await createFixture(announce).connect(transport);
    return transport.handleRequest(request);
  }
  const { url } = await listen(
    (incoming, outgoing) => void serveWithFetchHandler(handle, incoming, outgoing),
  );
  return `${url}/mcp`;
}

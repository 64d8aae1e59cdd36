import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { dryRun } from "../../lib/catalog/import/dry-run.ts";
import { readImportFile } from "../../lib/catalog/import/read-file.ts";
import { readImportPath } from "../../lib/catalog/import/read-path.ts";
import { FREE, pluginFrom } from "../support/catalog.ts";
import { scratchDir } from "../support/cleanup.ts";
import { NO_LIMIT, read, refusalOf, sample, sourceOf } from "./reading.ts";

const textOf = (name: string) => readFileSync(sample(name), "utf8");

describe("our own format", () => {
  test("a Teal Agents catalog gives declared plugins, with auth on a plugin or on a tool", () => {
    const { plugins, warnings } = read(textOf("teal-catalog.json"));
    const [tickets, payroll] = plugins;
    expect(plugins.map((plugin) => plugin.plugin_type)).toEqual([
      { type_name: "mcp" },
      { type_name: "code" },
    ]);
    expect(plugins.flatMap((plugin) => plugin.tools).map((tool) => tool.governance?.requires_hitl)).toEqual([
      false,
      true,
      true,
    ]);
    expect(tickets?.auth).toMatchObject({ scopes: ["tickets.write", "tickets.read"] });
    expect(payroll?.tools[0]?.auth).toMatchObject({ scopes: ["payroll"] });
    expect(warnings).toEqual([]);
  });

  test("every error is listed with its path", async () => {
    const tool = { tool_id: "a-b-c", name: "b-c", description: "" };
    const remote = {
      type_name: "mcp",
      transport: "http",
      url: "ftp://example.com",
      headers: { key: "${AWB_SECRET_KEY}" },
    };
    const plugins = [
      {
        ...pluginFrom({ plugin_id: "a" }),
        tools: [{ ...tool, governance: { ...FREE, requires_hitl: "alwys", quorom: 2 } }],
      },
      { ...pluginFrom({ plugin_id: "a-b" }), plugin_type: remote, tools: [tool] },
      { ...pluginFrom({ plugin_id: "a" }), owner: undefined, auth: { auth_type: "token", heder: "X" } },
    ];
    expect(await refusalOf(() => read({ plugins }))).toEqual([
      "The catalog has 8 errors, so nothing was changed.",
      'plugins[0].tools[0].governance.requires_hitl: must be true or false, not "alwys"',
      "plugins[0].tools[0].governance.quorom: is not a known setting",
      "plugins[2].owner: is missing",
      "plugins[2].auth.heder: is not a known setting",
      "plugins[2].plugin_id: a is already used by plugins[0]",
      "plugins[1].tools[0].tool_id: a-b-c is already used by plugins[0].tools[0]",
      "plugins[1].plugin_type.headers.key: AWB_SECRET_KEY belongs to the workbench, and a plugin cannot reference it",
      "plugins[1].plugin_type.url: must be an http or https URL",
    ]);
  });

  test("an unknown key elsewhere is a warning, and a newer version is refused", async () => {
    const plugins = [{ ...pluginFrom({ plugin_id: "a" }), colour: "red" }];
    expect(read({ plugins }).warnings).toEqual([
      "plugins[0].colour is not a known setting, and was ignored.",
    ]);
    expect((await refusalOf(() => read({ format_version: 2, plugins })))[1]).toMatch(
      /^format_version: is 2.*Upgrade/,
    );
  });

  test("a known key in the wrong place, or a value of the wrong kind, is told what is right", async () => {
    const plugin = pluginFrom({ plugin_id: "a" });
    const misplaced = { ...plugin, plugin_type: { type_name: "mcp", command: "x" }, requires_hitl: true };
    expect(read({ plugins: [misplaced] }).warnings).toEqual([
      expect.stringMatching(/command was ignored. It counts only with its transport/),
      expect.stringMatching(/requires_hitl was ignored. It belongs in governance/),
    ]);
    const wrong = { ...plugin, plugin_type: { type_name: "mcp", transport: "ws" }, groups: "staff" };
    expect((await refusalOf(() => read({ plugins: [wrong] }))).slice(1)).toEqual([
      "plugins[0].plugin_type.transport: must be stdio, http or sse",
      "plugins[0].groups: must be a list",
    ]);
  });

  test("a version written as a number keeps its digits", () => {
    expect(read(textOf("teal-catalog.json").replace('"2.1"', "2.10")).plugins[0]?.version).toBe("2.10");
  });
});

describe.each(["teal-catalog.json", "vscode-mcp.jsonc", "codex-config.toml"])(
  "%s as people save it",
  (name) => {
    const clean = textOf(name);
    test.each<[string, string | Buffer]>([
      ["with a byte-order mark", `\uFEFF${clean}`],
      ["as UTF-16LE", iconv.encode(clean, "utf-16le", { addBOM: true })],
      ["as UTF-16BE with no mark", iconv.encode(clean, "utf-16be")],
      ["as UTF-32", iconv.encode(clean, "utf-32le", { addBOM: true })],
      ["with CRLF", clean.replaceAll("\n", "\r\n")],
      [
        "with no-break spaces to indent",
        clean.replace(/^ +|(?<=^\w+ =) /gm, (run) => "\u00a0".repeat(run.length)),
      ],
      ["in a Markdown fence", `\`\`\`json\n${clean}\`\`\`\n`],
      ["with other capitals", clean.replace('"high"', '"High"').replace('"http"', '"HTTP"')],
      ["with a flag in quotes", clean.replace(/(true|false)(?=,? "cost|\n)/, '"$1"')],
    ])("%s", (_how, content) => expect(read(content)).toEqual(read(clean)));
  },
);

describe("what is ambiguous or broken gets a message that names the cause", () => {
  const inFolder = (name: string) => textOf("vscode-mcp.jsonc").replace("Büro", name);

  test.each([
    ["Père", "windows-1252"],
    ["Třída", "windows-1250"],
    ["Документы", "windows-1251"],
    ["дь", "windows-1251"],
    ["资料", "gbk"],
    ["資料", "shift_jis"],
    ["Büro", "cp850"],
    ["Behörde", "cp850"],
  ])("%s in %s is read only when the code page is named", async (name, encoding) => {
    const bytes = iconv.encode(inFolder(name), encoding);
    expect((await refusalOf(() => read(bytes)))[0]).toMatch(/line 10 is not UTF-8.*--encoding windows-1252/);
    expect(read(bytes, "config", encoding)).toEqual(read(inFolder(name)));
  });

  test("a code page needs no name when all the Latin ones agree, or when it touches only a comment", () => {
    for (const name of ["Büro", "Größe – “café” 5 €"])
      expect(read(iconv.encode(inFolder(name), "windows-1252"))).toEqual(read(inFolder(name)));
    expect(
      read(iconv.encode(`// Père\n${textOf("teal-catalog.json")}`, "windows-1252")).plugins,
    ).toHaveLength(2);
  });

  test.each([
    ["", /it is empty/],
    ["[]", /neither a catalog/],
    ['{"mcpServers": {\n“a”: {}}}', /line 2, column 1: use straight double quotes/],
    ['{"mcpServers": {"a": {"command": "C:\\Users\\x"}}}', /write each backslash twice/],
    ['{"mcpServers":\u00a0{}}', /no-break space/],
    [
      '{"mcpServers": {"a": {"disabled": true,\n"disabled": false}}}',
      /line 2 gives "disabled" a second time/,
    ],
    ["{".concat('"a":{'.repeat(5000)), /nests more than 200 levels/],
    ['[mcp_servers.a]\nenv = { KEY = "hunter2 }', /^(?!.*hunter2).*not valid TOML at line 2/s],
  ])("%#", async (content, cause) => expect((await refusalOf(() => read(content)))[0]).toMatch(cause));

  test("a file over the limit names the setting", () => {
    expect(() => readImportFile({ name: "big", content: " ".repeat(11) }, 10)).toThrow(
      /AWB_MAX_IMPORT_BYTES/,
    );
  });
});

describe("a directory catalog", () => {
  const withFiles = (files: Record<string, string | Buffer>) => {
    const root = scratchDir();
    cpSync(sample("directory-catalog"), root, { recursive: true });
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), content);
    }
    return readImportPath(root, NO_LIMIT);
  };

  test("the sample gives two categories, plugins and tools, and reports its llm block", async () => {
    const { catalog, warnings } = await withFiles({});
    expect(catalog.categories).toEqual([
      { name: "communication", description: "Reach people by chat or mail" },
      { name: "database", description: "" },
    ]);
    expect(catalog.plugins).toMatchObject([
      {
        plugin_id: "chat",
        category: "communication",
        only_listed_tools: true,
        plugin_type: { command: "chat-server", env: { CHAT_TOKEN: "${CHAT_TOKEN}" } },
        tools: [
          {
            tool_id: "chat-send_message",
            upstream_name: "post_message",
            input_schema: { required: ["channel", "text"], properties: { silent: { type: "boolean" } } },
          },
        ],
      },
      {
        plugin_id: "postgres",
        plugin_type: { args: ["--url", "${DATABASE_URL}"] },
        tools: [{ name: "query" }],
      },
    ]);
    expect(warnings).toEqual([
      expect.stringMatching(/llm block.*AWB_LLM_PROVIDER=cerebras, AWB_LLM_API_KEY/),
    ]);
  });

  test("namesakes get their category's name, a switch stays off, and a literal key is not repeated", async () => {
    const source = await withFiles({
      "_config.yaml":
        "llm: {api_key: hunter2}\nmcp_servers: {chat-mcp: {command: c, args: [1.10], disabled: yes}}",
      "database/chat/_service.yaml": iconv.encode("mcp_server: gone", "utf-16le", { addBOM: true }),
      "database/postgres/drop.yml": "enabled: No\nparameters: {table: Str}",
    });
    expect(source.catalog.plugins).toMatchObject([
      { plugin_id: "communication_chat", enabled: false, plugin_type: { args: ["1.10"] } },
      { plugin_id: "database_chat", plugin_type: { type_name: "mcp" } },
      {
        tools: [
          { name: "drop", enabled: false, input_schema: { properties: { table: { type: "string" } } } },
          {},
        ],
      },
    ]);
    expect(source.warnings).toContainEqual(
      expect.stringMatching(/only declared, because _config.yaml has no server gone/),
    );
    expect(JSON.stringify(dryRun(source))).not.toContain("hunter2");
  });

  test("errors in several files are listed together", async () => {
    const broken = {
      "database/postgres/a.yaml": "a: [",
      "database/postgres/b.yaml": "parameters: {x: {type: texte}}",
    };
    expect((await refusalOf(() => withFiles(broken))).slice(1)).toEqual([
      expect.stringMatching(/^database\/postgres\/a.yaml: it is not valid YAML at line 1/),
      expect.stringMatching(/^database\/postgres\/b.yaml: parameters.x.type must be one of/),
    ]);
  });
});

test("the format is told from the content", () => {
  expect(sourceOf({ plugins: [] }).format).toBe("catalog");
  expect(sourceOf({ plugins: ["a"], mcpServers: {} }).format).toBe("client config");
});

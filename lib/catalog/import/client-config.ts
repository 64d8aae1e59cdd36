import { messageOf } from "../../core/errors.ts";
import { canonicalJson, isJsonObject, type JsonObject } from "../../core/json.ts";
import type { Plugin } from "../../models/catalog-format.ts";
import { pluginFromServer, toolEntry } from "./client-server.ts";
import type { Dialect } from "./client-variables.ts";
import type { ImportSource } from "./source.ts";

const SERVER_TABLES = ["mcpServers", "servers", "mcp.servers", "context_servers", "mcp_servers"];
const ALLOWED_SERVERS = ["mcp.allowed", "allowMCPServers"];
const DENIED_SERVERS = ["mcp.excluded", "excludeMCPServers", "disabledMcpServers", "disabledMcpjsonServers"];
const DENIED_TOOLS = ["permissions.deny", "tools.exclude", "excludeTools"];
const GEMINI_SETTINGS = ["mcp.allowed", "mcp.excluded", "selectedAuthType", "security.auth", "general", "ui"];
const GEMINI_SERVER_SETTINGS = ["httpUrl", "includeTools", "excludeTools", "trust"];

/** Reads the config of Claude, Cursor, VS Code, Windsurf, Gemini CLI, Zed or Codex. Undefined for anything else. */
export function readClientConfig(config: JsonObject): ImportSource | undefined {
  const servers = serversOf(config);
  if (!servers) return undefined;
  const dialect = dialectOf(config, servers);
  const warnings = new Set(otherSettingsWarnings(config));
  const plugins: Plugin[] = [];
  const ids = new Set<string>();
  for (const [name, entry] of servers) {
    const notes: string[] = [];
    try {
      const plugin = pluginFromServer(freeId(name, ids, servers), name.trim(), entry, dialect, (note) =>
        notes.push(note),
      );
      plugins.push(withRestrictions(config, name, plugin));
      ids.add(plugin.plugin_id);
      for (const note of notes) warnings.add(`${name}: ${note}`);
    } catch (error) {
      warnings.add(`${name}: left out, because ${messageOf(error)}.`);
    }
  }
  for (const denied of namesAt(config, DENIED_SERVERS) ?? []) {
    if (!servers.some(([name]) => looksLike(denied, name)))
      warnings.add(`The config switches off ${denied}, but has no such server.`);
  }
  if (servers.length === 0) warnings.add("The config names no server.");
  return { format: "client config", catalog: { plugins }, warnings: [...warnings] };
}

/** A dotted path, whether the file nests it or writes it as one key. */
function at(config: JsonObject, path: string): unknown {
  return (
    config[path] ??
    path.split(".").reduce<unknown>((value, key) => (isJsonObject(value) ? value[key] : undefined), config)
  );
}

function namesAt(config: JsonObject, paths: string[]): string[] | undefined {
  const lists = paths.map((path) => at(config, path)).filter((list) => list != null);
  return lists.length > 0 ? lists.flat().map((name) => String(name).trim()) : undefined;
}

/** Switching off too much is the safer mistake. */
function looksLike(a: string, b: string): boolean {
  return a.localeCompare(b, "en", { sensitivity: "base" }) === 0;
}

function serversOf(config: JsonObject): [string, unknown][] | undefined {
  const tables = SERVER_TABLES.map((path) => at(config, path)).filter(isJsonObject);
  const servers = withProjectServers(
    config,
    tables.flatMap((table) => Object.entries(table)),
  );
  if (tables.length > 0 || servers.length > 0) return servers;
  const entries = Object.entries(config);
  const isServer = ([, entry]: [string, unknown]): boolean =>
    isJsonObject(entry) && ("command" in entry || "url" in entry);
  if (entries.length > 0 && entries.every(isServer)) return entries;
  return otherSettingsWarnings(config).length > 0 ? [] : undefined;
}

/** `claude mcp add` files a server under the current project. One that several projects have is taken once. */
function withProjectServers({ projects }: JsonObject, shared: [string, unknown][]): [string, unknown][] {
  const servers = new Map(shared.map((server) => [canonicalJson(server), server]));
  for (const project of Object.values(isJsonObject(projects) ? projects : {}).filter(isJsonObject)) {
    const off = namesAt(project, DENIED_SERVERS) ?? [];
    for (const [name, entry] of Object.entries(isJsonObject(project.mcpServers) ? project.mcpServers : {})) {
      const key = canonicalJson([name, entry]);
      if (off.includes(name) && isJsonObject(entry)) servers.set(key, [name, { ...entry, disabled: true }]);
      else if (!servers.has(key)) servers.set(key, [name, entry]);
    }
  }
  return [...servers.values()];
}

function dialectOf(config: JsonObject, servers: [string, unknown][]): Dialect {
  const inputs = [at(config, "inputs"), at(config, "mcp.inputs")].flat().filter(isJsonObject);
  return {
    gemini:
      GEMINI_SETTINGS.some((path) => at(config, path) !== undefined) ||
      servers.some(([, entry]) => isJsonObject(entry) && GEMINI_SERVER_SETTINGS.some((key) => key in entry)),
    inputs: new Map(inputs.map(({ id, description }) => [String(id), String(description ?? "")])),
  };
}

/** A name that already is a good id keeps it, wherever it stands in the file. */
function freeId(name: string, taken: Set<string>, servers: [string, unknown][]): string {
  const base =
    name
      .trim()
      .replace(/[^\p{L}\p{N}_-]+/gu, "_")
      .replace(/^_(?!$)/, name.startsWith("_") ? "_" : "") || "server";
  const isFree = (id: string): boolean =>
    !taken.has(id) && (id === name || !servers.some(([other]) => other === id));
  let id = base;
  for (let n = 2; !isFree(id); n++) id = `${base}_${n}`;
  return id;
}

/** Applies what the file switches off outside the server's own entry. */
function withRestrictions(config: JsonObject, name: string, plugin: Plugin): Plugin {
  const denials = (namesAt(config, DENIED_TOOLS) ?? []).flatMap((rule) => {
    if (rule === `mcp__${name}`) return ["*"];
    const prefix = [`mcp__${name}__`, `${name}__`, `mcp_${name}_`].find((start) => rule.startsWith(start));
    return prefix ? [rule.slice(prefix.length)] : [];
  });
  const off =
    namesAt(config, ALLOWED_SERVERS)?.includes(name) === false ||
    namesAt(config, DENIED_SERVERS)?.some((denied) => looksLike(denied, name)) ||
    denials.some((tool) => tool.includes("*"));
  const denied = [...new Set(denials)].filter((tool) => tool && !tool.includes("*"));
  const tools = [
    ...plugin.tools.filter((tool) => !denied.includes(tool.name)),
    ...denied.map((tool) => toolEntry(plugin.plugin_id, tool, true)),
  ];
  return { ...plugin, tools, ...(off && { enabled: false }) };
}

function otherSettingsWarnings(config: JsonObject): string[] {
  const within = (path: string, table: string): [string, string][] => {
    const holders = at(config, path);
    return Object.entries(isJsonObject(holders) ? holders : {}).flatMap(([name, holder]) => {
      const servers = isJsonObject(holder) && isJsonObject(holder[table]) ? Object.keys(holder[table]) : [];
      return servers.length > 0 ? [[name, servers.join(", ")] as [string, string]] : [];
    });
  };
  const unplaced = (namesAt(config, ["tools.exclude", "excludeTools"]) ?? []).filter(
    (rule) => !/__|^mcp_/.test(rule),
  );
  return [
    ...within("projects", "mcpServers").map(
      ([project, names]) =>
        `These servers belonged to the project ${project}, and no longer start in its folder: ${names}.`,
    ),
    ...within("agent.profiles", "context_servers").map(
      ([profile, names]) =>
        `The profile ${profile} chooses among the tools of ${names}, which cannot be carried over. Make a toolset for it.`,
    ),
    ...(unplaced.length > 0
      ? [`These excluded tools name no server, and were not switched off: ${unplaced.join(", ")}.`]
      : []),
  ];
}

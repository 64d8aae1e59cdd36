import type { CatalogLayer } from "../../lib/catalog/layer.ts";
import { importJson, pluginFrom } from "../support/catalog.ts";
import { startUpstream } from "../support/upstreams.ts";

export const takes = (required: string[], optional: Record<string, object> = {}) => ({
  type: "object",
  properties: { ...Object.fromEntries(required.map((name) => [name, { type: "string" }])), ...optional },
  required,
});

export const QUOTA = {
  content: [{ type: "text", text: "12 GB left" }],
  structuredContent: { left: 12 },
  _meta: { "example.com/disk": "a" },
};

/** Four plugins in three categories. `mail-send_email` is held, and `payroll` is for the group `hr`. */
export async function addOffice(layer: CatalogLayer) {
  const files = await startUpstream({
    tools: [
      {
        name: "read_file",
        description: "Reads a file",
        inputSchema: takes(["path"], { lines: { type: "integer" } }),
      },
      {
        name: "get_quota",
        description: "Shows how much disk quota is left",
        outputSchema: { type: "object", properties: { left: { type: "number" } }, required: ["left"] },
        run: () => QUOTA,
      },
      {
        name: "purge_backups",
        description: "Deletes stale backups",
        inputSchema: takes([], { before: { type: "string" } }),
      },
    ],
  });
  const mail = await startUpstream({
    tools: [{ name: "send_email", description: "Sends an email", inputSchema: takes(["to", "body"]) }],
  });
  const chat = await startUpstream({
    tools: [
      {
        name: "post_message",
        description: "Posts a message to a channel",
        inputSchema: takes(["channel_id", "text"]),
      },
      { name: "list_channels", description: "Lists the channels" },
    ],
  });
  await importJson(layer, {
    categories: [
      { name: "storage", description: "Where things are kept" },
      { name: "messaging", description: "Reaching colleagues" },
      { name: "people", description: "Staff records" },
    ],
    plugins: [
      pluginFrom({ plugin_id: "files", category: "storage", plugin_type: files.pluginType }),
      pluginFrom({
        plugin_id: "mail",
        category: "messaging",
        plugin_type: mail.pluginType,
        tools: { send_email: { governance: { requires_hitl: true } } },
      }),
      pluginFrom({ plugin_id: "chat", category: "messaging", plugin_type: chat.pluginType }),
      pluginFrom({
        plugin_id: "payroll",
        category: "people",
        groups: ["hr"],
        tools: { read_salary: { description: "Reads the salary file of an employee" } },
      }),
    ],
  });
  return { files, mail, chat, calls: () => [...files.calls, ...mail.calls, ...chat.calls] };
}

const SERVER_NAME = "workbench";

export interface ClientConfig {
  client: string;
  /** Where the text goes. */
  place: string;
  text: string;
}

/** What to paste into each client. Without a key, the client signs in through the browser. */
export function clientConfigs(url: string, key: string | undefined): ClientConfig[] {
  const headers = key ? { Authorization: `Bearer ${key}` } : undefined;
  const json = (value: object): string => JSON.stringify(value, null, 2);
  const header = headers ? ` --header "Authorization: ${headers.Authorization}"` : "";
  return [
    {
      client: "Claude Code",
      place: key
        ? "Run this in a terminal."
        : "Run this in a terminal, then type /mcp in Claude Code to sign in.",
      text: `claude mcp add --transport http ${SERVER_NAME} "${url}"${header}`,
    },
    {
      client: "Cursor",
      place: "Add this to ~/.cursor/mcp.json.",
      text: json({ mcpServers: { [SERVER_NAME]: { url, headers } } }),
    },
    {
      client: "VS Code",
      place: "Run the command “MCP: Open User Configuration”, and add this.",
      text: json({ servers: { [SERVER_NAME]: { type: "http", url, headers } } }),
    },
    {
      client: "Other",
      place: `Give any client that speaks Streamable HTTP this address${key ? " and header" : ""}.`,
      text: headers ? `${url}\nAuthorization: ${headers.Authorization}` : url,
    },
  ];
}

export const PING = { jsonrpc: "2.0", id: 1, method: "ping" };
export const INITIALIZE = {
  ...PING,
  method: "initialize",
  params: { protocolVersion: "2025-06-18", capabilities: {} },
};
export const callOf = (name: string, args: object = {}) => ({
  ...PING,
  method: "tools/call",
  params: { name, arguments: args },
});

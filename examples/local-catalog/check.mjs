import { fileURLToPath } from "node:url";
import { checkForIntervention, LocalPluginCatalog } from "agentic-workbench";

const catalog = new LocalPluginCatalog(fileURLToPath(new URL("catalog.json", import.meta.url)));

for (const [pluginName, functionName] of [
  ["sensitive_plugin", "delete_user_data"],
  ["admin_tools", "shutdown_service"],
  ["utility_plugin", "ShellCommand"],
  ["utility_plugin", "NotInTheCatalog"],
]) {
  const held = await checkForIntervention(catalog, { pluginName, functionName });
  console.log(`${pluginName}-${functionName}: ${held ? "ask a person" : "no approval is required"}`);
}

import type { DatabaseLayer } from "../db/layer.ts";
import type { PluginSecrets } from "./layer.ts";

export function createPluginSecrets({ db, keyring, knownSecrets }: DatabaseLayer): PluginSecrets {
  return {
    async read({ pluginId, destinationHash }) {
      const rows = await db.pluginSecret.findMany({ where: { pluginId, destinationHash } });
      const secrets = Object.fromEntries(
        rows.map(({ name, valueSealed }) => [
          name,
          keyring.open(valueSealed, bindingOf(pluginId, destinationHash, name)),
        ]),
      );
      for (const value of Object.values(secrets)) knownSecrets.remember(`plugin ${pluginId}`, value);
      return secrets;
    },

    async write({ tx }, { pluginId, destinationHash }, values) {
      for (const [name, value] of Object.entries(values)) {
        const data = {
          destinationHash,
          valueSealed: keyring.seal(value, bindingOf(pluginId, destinationHash, name)),
        };
        await tx.pluginSecret.upsert({
          where: { pluginId_name: { pluginId, name } },
          create: { pluginId, name, ...data },
          update: data,
        });
      }
    },

    async prune({ tx }, pluginId, keep) {
      await tx.pluginSecret.deleteMany({ where: { pluginId, name: { notIn: keep } } });
    },
  };
}

function bindingOf(pluginId: string, destinationHash: string, name: string): string[] {
  return ["plugin secret", pluginId, destinationHash, name];
}

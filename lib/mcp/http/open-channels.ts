import type { IdentityLayer } from "../../identity/layer.ts";
import type { HttpChannel } from "./channel.ts";
import { revoked } from "./guards.ts";

/** Every response that this replica still owes, so that a revocation or a shutdown can reach it. */
export class OpenChannels {
  readonly #layer: IdentityLayer;
  readonly #channels = new Set<HttpChannel>();
  readonly #onEmpty: (() => void)[] = [];

  constructor(layer: IdentityLayer) {
    this.#layer = layer;
  }

  add(channel: HttpChannel): void {
    this.#channels.add(channel);
  }

  remove(channel: HttpChannel): void {
    this.#channels.delete(channel);
    if (this.#channels.size === 0) for (const resolve of this.#onEmpty.splice(0)) resolve();
  }

  keepAlive(): void {
    for (const channel of this.#channels) channel.tick();
  }

  /** Brings each caller up to date, and cuts off those whose user, key or grant is gone. */
  async recheckCallers(): Promise<void> {
    for (const channel of [...this.#channels]) {
      const { visit } = channel;
      const caller = await this.#layer.directory.refresh(visit.caller);
      if (caller) visit.caller = caller;
      else channel.cutOff(revoked(this.#layer, visit.url));
    }
  }

  async empty(): Promise<void> {
    if (this.#channels.size > 0) await new Promise<void>((resolve) => this.#onEmpty.push(resolve));
  }
}

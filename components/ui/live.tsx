"use client";

import { useRouter } from "next/navigation";
import { type ReactNode, useEffect, useEffectEvent } from "react";
import type { LiveTopic } from "@/lib/server/live-stream.ts";

const CHANNEL = "workbench-live";
/** Sent whenever the stream opens, since anything may have changed while it was shut. */
const EVERYTHING = "*";
const REOPEN_MS = 2000;

/**
 * Holds the browser's one stream of changes, and passes them to every tab. A stream for each tab
 * would use up the six connections that a browser allows to a host.
 */
export function LiveConnection(): ReactNode {
  useEffect(() => {
    const leaving = new AbortController();
    const { signal } = leaving;
    if (navigator.locks) navigator.locks.request(CHANNEL, { signal }, () => relay(signal)).catch(() => {});
    else void relay(signal);
    return () => leaving.abort();
  }, []);
  return null;
}

async function relay(signal: AbortSignal): Promise<void> {
  const channel = new BroadcastChannel(CHANNEL);
  while (!signal.aborted) {
    const source = new EventSource("/api/live");
    source.onopen = () => channel.postMessage(EVERYTHING);
    source.onmessage = ({ data }) => channel.postMessage(data);
    await new Promise((resolve) => {
      source.onerror = resolve;
      signal.onabort = resolve;
    });
    source.close();
    if (!signal.aborted) await new Promise((resolve) => setTimeout(resolve, REOPEN_MS));
  }
  channel.close();
}

export function useLive(topic: LiveTopic, onChange: () => void): void {
  const notify = useEffectEvent(onChange);
  useEffect(() => {
    const channel = new BroadcastChannel(CHANNEL);
    channel.onmessage = ({ data }) => (data === topic || data === EVERYTHING) && notify();
    return () => channel.close();
  }, [topic]);
}

/** Renders the page again whenever the topic changes. */
export function LiveRefresh({ topic }: { topic: LiveTopic }): ReactNode {
  const router = useRouter();
  useLive(topic, () => router.refresh());
  return null;
}

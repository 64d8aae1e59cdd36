"use client";

import { type ReactNode, useSyncExternalStore } from "react";
import { formatDuration } from "./format.ts";

const TICK_MS = 5000;

function everyTick(notify: () => void): () => void {
  const timer = setInterval(notify, TICK_MS);
  return () => clearInterval(timer);
}

/** Null on the server, which knows neither the reader's clock nor their time zone. */
function useTick(): number | null {
  return useSyncExternalStore(
    everyTick,
    () => Math.floor(Date.now() / TICK_MS),
    () => null,
  );
}

interface TimeProps {
  value: Date | string;
  /** `5 min ago` or `in 23 h`, with the full time as its title. */
  relative?: boolean;
  /** The time of day alone. */
  clock?: boolean;
}

/** A moment in the reader's own time zone. */
export function Time({ value, relative, clock }: TimeProps): ReactNode {
  const inBrowser = useTick() !== null;
  const date = new Date(value);
  const iso = date.toISOString();
  if (!inBrowser)
    return (
      <time dateTime={iso} className="whitespace-nowrap opacity-0">
        {iso.slice(relative || clock ? 11 : 0, 19)}
      </time>
    );
  const full = date.toLocaleString(undefined, { dateStyle: "full", timeStyle: "long" });
  return (
    <time dateTime={iso} title={full} className="whitespace-nowrap tabular-nums">
      {clock
        ? date.toLocaleTimeString(undefined, { timeStyle: "short" })
        : (relative ? fromNow : short)(date)}
    </time>
  );
}

function short(date: Date): string {
  const year = date.getFullYear() === new Date().getFullYear() ? undefined : "numeric";
  return date.toLocaleString(undefined, {
    year,
    month: "short",
    day: "numeric",
    hour: "numeric",
    minute: "2-digit",
    second: "2-digit",
  });
}

function fromNow(date: Date): string {
  const ahead = date.getTime() - Date.now();
  if (ahead >= 1000) return `in ${formatDuration(ahead)}`;
  return ahead > -10_000 ? "just now" : `${formatDuration(-ahead)} ago`;
}

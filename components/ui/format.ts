const UNITS = [
  ["d", 86_400],
  ["h", 3600],
  ["min", 60],
  ["s", 1],
] as const;

export function formatNumber(value: number): string {
  return value.toLocaleString("en-US");
}

/** `3 tools`, `1 category`. */
export function countOf(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatNumber(count)} ${count === 1 ? singular : plural}`;
}

/** In its largest unit: `340 ms`, `12 s`, `5 min`, `23 h`. */
export function formatDuration(milliseconds: number): string {
  const seconds = milliseconds / 1000;
  const unit = UNITS.find(([, size]) => seconds >= size);
  return unit ? `${Math.round(seconds / unit[1])} ${unit[0]}` : `${Math.round(milliseconds)} ms`;
}

/** `outcome_unknown` reads `Outcome unknown`. What agents cancel, people withdraw. */
export function labelOf(identifier: string): string {
  if (identifier === "cancelled") return "Withdrawn";
  return identifier.charAt(0).toUpperCase() + identifier.slice(1).replace(/[_.]/g, " ");
}

/** A path with a query that leaves out what is empty. */
export function hrefWith(path: string, query: Record<string, string | number | null | undefined>): string {
  const given = Object.entries(query).filter(
    ([, value]) => value !== undefined && value !== null && value !== "",
  );
  const text = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return text ? `${path}?${text}` : path;
}

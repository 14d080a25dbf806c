/** Calendar days, as YYYY-MM-DD. They are counted in UTC, where every day is as long as the next. */

const DAY_MS = 86_400_000;

export function daysBetween(from: string, to: string): number {
  return Math.round((Date.parse(to) - Date.parse(from)) / DAY_MS);
}

const DAY_AND_MONTH = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", timeZone: "UTC" });

/** "3 Nov", for the day that is `days` after `origin`. */
export function shortDate(origin: string, days = 0): string {
  return DAY_AND_MONTH.format(Date.parse(origin) + days * DAY_MS).replace(" ", "\u00a0");
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function sinceSurgery(days: number): string {
  if (days < 0) return `${counted(-days, "day")} before surgery`;
  return days ? `Day ${days} after surgery` : "Day of surgery";
}

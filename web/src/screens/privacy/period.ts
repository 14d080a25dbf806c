/** The instant at which a day begins in the browser's zone, or with `later`, one of the days after it. */
export function startOf(day: string, later = 0): string | undefined {
  const start = new Date(`${day}T00:00`);
  start.setDate(start.getDate() + later);
  // While a year is being typed, the field holds years such as 0020.
  return start.getFullYear() >= 1900 && start.getFullYear() < 2200 ? start.toISOString() : undefined;
}

/** Numbers, dates and names as the screens show them. What is unknown is a dash, never 0. */

export const UNKNOWN = "–";

type Maybe = number | null | undefined;

export function isKnown(value: Maybe): value is number {
  return Number.isFinite(value);
}

export function formatNumber(value: Maybe, decimals = 0): string {
  if (!isKnown(value)) return UNKNOWN;
  const digits = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(digits) !== 0 ? `−${digits}` : digits;
}

export function formatQuantity(value: Maybe, unit: string, decimals = 0): string {
  if (!isKnown(value)) return UNKNOWN;
  const gap = unit === "°" || unit === "%" || unit === "" ? "" : "\u00a0";
  return `${formatNumber(value, decimals)}${gap}${unit}`;
}

/** 75 is "1:15", and 3675 is "1:01:15". */
export function formatClock(seconds: Maybe): string {
  if (!isKnown(seconds)) return UNKNOWN;
  const whole = Math.max(0, Math.round(seconds));
  const two = (part: number) => String(part).padStart(2, "0");
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${hours ? `${hours}:${two(minutes)}` : minutes}:${two(whole % 60)}`;
}

/** 40 is "40 s", 150 is "2 min 30 s", and 600 is "10 min". */
export function formatDuration(seconds: number): string {
  const [minutes, rest] = [Math.floor(Math.round(seconds) / 60), Math.round(seconds) % 60];
  return [minutes && `${minutes} min`, (rest || !minutes) && `${rest} s`].filter(Boolean).join(" ");
}

const DAY = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium" });
const MOMENT = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** An ISO date or instant. A bare date is a calendar day, so no time zone may shift it. */
export function formatDate(iso: string | null | undefined): string {
  if (!iso) return UNKNOWN;
  if (iso.length < 10) return iso;
  return DAY.format(new Date(iso.length === 10 ? `${iso}T12:00` : iso));
}

export function formatDateTime(iso: string | null | undefined): string {
  return iso ? MOMENT.format(new Date(iso)) : UNKNOWN;
}

export interface Named {
  given_name?: string | null;
  family_name?: string | null;
}

export function fullName(person: Named): string {
  return [person.given_name, person.family_name].filter(Boolean).join(" ") || "Unnamed patient";
}

export type Side = "left" | "right";

export const SIDE_NAMES: Record<Side, string> = { left: "Left knee", right: "Right knee" };

/** Uploads for the import routes. */

/** The server's messages name the command line's options. These are the same things on the screen. */
export const FIELD_LABELS = {
  "--vl": "VL channel",
  "--vm": "VM channel",
  "--angle": "Knee angle",
  "--side": "Side",
  "--date": "Recorded on",
  "--rate": "Sample rate",
  "--unit": "Unit",
  "--time-unit": "Unit of time",
  "--decimal": "Decimal mark",
  "--encoding": "Text encoding",
  "--sheet": "Sheet or group",
  "--angle-convention": "How the angle counts",
  "--date-order": "Order of dates",
} as const;

export function inScreenWords(message: string): string {
  return message
    .replace(/, such as --rate \d+/, "")
    .replace("--side left or --side right", "--side")
    .replace(/(?<![\w-])--[a-z-]+/g, (option) =>
      Object.hasOwn(FIELD_LABELS, option) ? `“${FIELD_LABELS[option as keyof typeof FIELD_LABELS]}”` : option,
    );
}

/** Empty fields are left out, so that the file's own facts count. */
export function formOf(fields: object): FormData {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) {
    for (const each of [value].flat()) {
      if (each instanceof Blob) form.append(name, each);
      else if ((each ?? "") !== "") form.append(name, String(each));
    }
  }
  return form;
}

/** An ISO time as a `datetime-local` box holds it. One with no zone is local already. */
export function localMoment(iso: string | null | undefined): string {
  if (!iso) return "";
  const moment = new Date(iso);
  return new Date(moment.getTime() - moment.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

/** An SVG path of one upright stroke for each column, in a box `columns` wide and 1 high. A gap stays empty. */
export function outlinePath(outline: readonly (number | null)[][]): string {
  const values = outline.flat().filter((value) => value !== null);
  const [least, greatest] = [Math.min(...values), Math.max(...values)];
  const y = (value: number) => (greatest > least ? (greatest - value) / (greatest - least) : 0.5);
  return outline
    .map(([low, high], x) =>
      typeof low === "number" && typeof high === "number"
        ? `M${x + 0.5} ${(y(high) - 0.02).toFixed(2)}V${(y(low) + 0.02).toFixed(2)}`
        : "",
    )
    .join("");
}

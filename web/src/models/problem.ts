/** A failed request, with a message that a person can act on. */
export class Problem extends Error {
  constructor(
    message: string,
    /** The HTTP status, or 0 when the server was not reached. */
    readonly status: number,
    /** What is wrong with each field of the request, by the field's name. */
    readonly fields: Record<string, string> = {},
  ) {
    super(message);
  }
}

export const UNREACHABLE = "The server cannot be reached. Check the network, then try again.";

interface Details {
  title?: unknown;
  detail?: unknown;
  errors?: unknown;
}

/** Reads RFC 9457 problem details. A proxy's error page, which is none, gets a message of ours. */
export function readProblem(status: number, body: unknown): Problem {
  const { title, detail, errors } = (body ?? {}) as Details;
  const fields: Record<string, string> = {};
  for (const error of Array.isArray(errors) ? errors : []) {
    if (typeof error?.field === "string") fields[error.field] = String(error.message);
  }
  const said = [detail, title].find((text) => typeof text === "string" && text);
  const fallback = `The server answered with error ${status}. Try again, and tell your administrator if it persists.`;
  return new Problem((said as string | undefined) ?? fallback, status, fields);
}

export function messageOf(error: unknown): string {
  return error instanceof Problem ? error.message : "Something went wrong on this page. Reload it to go on.";
}

/** The server's complaint about one field, for that field's `error`. */
export function fieldProblem(error: unknown, field: string): string | undefined {
  return error instanceof Problem ? error.fields[field] : undefined;
}

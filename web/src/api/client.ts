import createClient from "openapi-fetch";
import { Problem, readProblem, UNREACHABLE } from "@/models/problem";
import type { components, paths } from "./schema";

/** The client gives a tuple as a plain array, so the named types must too, or its answers would not fit them. */
type Plain<Value> = Value extends (infer Item)[]
  ? Plain<Item>[]
  : Value extends object
    ? { [Key in keyof Value]: Plain<Value[Key]> }
    : Value;

export type Schemas = Plain<components["schemas"]>;

async function send(request: Request): Promise<Response> {
  let response: Response;
  try {
    response = await fetch(request);
  } catch (error) {
    throw request.signal.aborted ? error : new Problem(UNREACHABLE, 0);
  }
  if (!response.ok) throw readProblem(response.status, await response.json().catch(() => null));
  return response;
}

/** The keys of requests whose outcome is unknown, by address and body. */
const unanswered = new Map<string, string>();

function randomKey(): string {
  // crypto.randomUUID is absent on a clinic network without TLS.
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}

async function sendOnce(request: Request): Promise<Response> {
  const isJson = request.headers.get("Content-Type") === "application/json";
  const identity = `${request.url} ${isJson ? await request.clone().text() : randomKey()}`;
  const key = unanswered.get(identity) ?? randomKey();
  unanswered.delete(identity);
  request.headers.set("Idempotency-Key", key);
  try {
    return await send(request);
  } catch (error) {
    if (error instanceof Problem && [0, 502, 504].includes(error.status)) unanswered.set(identity, key);
    throw error;
  }
}

/** Every route of the server, typed. A failure throws a `Problem`. */
export const api = createClient<paths>({ fetch: send });

/** A POST that makes a record. Sent again after its answer was lost, it makes no second one. */
export const create = createClient<paths>({ fetch: sendOnce }).POST;

/** The body of a call's answer: `answer(api.GET("/api/v1/stations"))`. */
export async function answer<Body>(call: Promise<{ data?: Body }>): Promise<Body> {
  return (await call).data as Body;
}

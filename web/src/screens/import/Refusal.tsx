import { messageOf } from "@/models/problem";
import { inScreenWords } from "@/models/upload";
import { Notice } from "@/widgets/Notice";

/** A failed upload's message in the screen's own words, or nothing. */
export function Refusal({ error }: { error: unknown }) {
  return error ? <Notice tone="caution">{inScreenWords(messageOf(error))}</Notice> : null;
}

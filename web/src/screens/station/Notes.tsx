import { useEffect, useEffectEvent, useState } from "react";
import type { Schemas } from "@/api/client";
import { TextArea } from "@/widgets/Fields";
import { ProblemNotice } from "@/widgets/Notice";
import { Card } from "@/widgets/Page";
import { PainScale } from "@/widgets/PainScale";
import { useEdit } from "./commands";

const SAVE_AFTER_MS = 800;
const RETRY_AFTER_MS = 5000;

/** Saves itself soon after the typing stops, on leaving, and again after a failure. */
export function Notes({ id, stored }: { id: string; stored: string }) {
  const [draft, setDraft] = useState<string | null>(null);
  const { mutate, isError, isPending } = useEdit(id);
  const [saved, setSaved] = useState<string | null>(null);
  const unsaved = draft !== null && draft !== saved;
  const save = useEffectEvent(() => {
    if (unsaved) mutate({ notes: draft || null }, { onSuccess: () => setSaved(draft) });
  });

  useEffect(() => {
    if (isPending) return;
    const timer = setTimeout(save, isError ? RETRY_AFTER_MS : SAVE_AFTER_MS);
    return () => clearTimeout(timer);
  }, [draft, isError, isPending]);
  useEffect(() => () => save(), []);
  useEffect(() => {
    if (!unsaved) return;
    const ask = (event: BeforeUnloadEvent) => event.preventDefault();
    addEventListener("beforeunload", ask);
    return () => removeEventListener("beforeunload", ask);
  }, [unsaved]);

  return (
    <TextArea
      label="Notes"
      rows={2}
      maxLength={20_000}
      value={draft ?? stored}
      onChange={setDraft}
      hint={draft !== null && (unsaved ? "Saving…" : "Saved")}
      error={unsaved && isError ? "Not saved yet. Keep this page open; it tries again." : undefined}
    />
  );
}

export function PainAfter({ id, record }: { id: string; record?: Schemas["Session"] }) {
  const edit = useEdit(id);
  const chosen = edit.isError ? undefined : edit.variables?.pain_after;
  const before = record?.pain_before;
  return (
    <Card>
      <PainScale
        label={before == null ? "Pain after" : `Pain after (it was ${before} before)`}
        value={chosen ?? record?.pain_after ?? null}
        onChange={(pain_after) => edit.mutate({ pain_after })}
      />
      <ProblemNotice error={edit.error} />
    </Card>
  );
}

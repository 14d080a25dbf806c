import { Pencil, Plus, Trash2 } from "lucide-react";
import { useState } from "react";
import { api, create } from "@/api/client";
import { formatClock, formatQuantity, UNKNOWN } from "@/models/format";
import type { Range } from "@/models/reduce";
import { Button } from "@/widgets/Button";
import { ChangeDialog } from "@/widgets/ChangeDialog";
import { DialogButton } from "@/widgets/DialogButton";
import { NumberField, TextArea, TextField } from "@/widgets/Fields";
import { Card } from "@/widgets/Page";
import { Facts } from "@/widgets/Record";
import { useDraft } from "@/widgets/useDraft";
import { of, type Session } from "./queries";
import styles from "./Review.module.css";

const AROUND_A_MARKER_S = 4;
const PAIN = { min: 0, max: 10, step: 1, unit: "of 10" };

export function Notes({ session }: { session: Session }) {
  const { pain_before, pain_after, load_kg, notes } = session;
  const edit = (
    <DialogButton
      size="small"
      kind="quiet"
      icon={Pencil}
      dialog={(close) => <EditNotes session={session} onClose={close} />}
    >
      Edit <span className="visually-hidden">pain, load and notes</span>
    </DialogButton>
  );
  return (
    <Card title="Pain and notes" actions={edit}>
      <Facts
        facts={{
          "Pain before": formatQuantity(pain_before, "of 10"),
          "Pain after": formatQuantity(pain_after, "of 10"),
          Load: load_kg === null ? UNKNOWN : `${load_kg} kg`,
        }}
      />
      {notes && (
        <p className={styles.notes} dir="auto">
          {notes}
        </p>
      )}
    </Card>
  );
}

function EditNotes({ session, onClose }: { session: Session; onClose: () => void }) {
  const { pain_before, pain_after, load_kg, notes } = session;
  const [first] = useState({ pain_before, pain_after, load_kg, notes: notes ?? "" });
  const { draft, field } = useDraft(first);
  // Only what was edited, so that a colleague's change of another field stays.
  const edited = Object.entries(draft)
    .filter(([name, value]) => value !== first[name as keyof typeof first])
    .map(([name, value]) => [name, value === "" ? null : value]);
  const save = () =>
    api.PATCH("/api/v1/sessions/{session_id}", { ...of(session), body: Object.fromEntries(edited) });
  return (
    <ChangeDialog wide title="Pain, load and notes" submitLabel="Save" done="Saved." {...{ save, onClose }}>
      <div className="columns">
        <NumberField label="Pain before" {...PAIN} {...field("pain_before")} />
        <NumberField label="Pain after" {...PAIN} {...field("pain_after")} />
        <NumberField label="Ankle load" unit="kg" min={0} max={200} {...field("load_kg")} />
      </div>
      <TextArea label="Notes" dir="auto" rows={5} maxLength={20_000} {...field("notes")} />
    </ChangeDialog>
  );
}

interface MarkersProps {
  session: Session;
  /** In view in the charts. A new marker is offered its middle. */
  range: Range | null;
  onLook: (stretch: Range) => void;
}

export function Markers({ session, range, onLook }: MarkersProps) {
  const add = (
    <DialogButton
      size="small"
      kind="quiet"
      icon={Plus}
      dialog={(close) => <AddMarker session={session} range={range} onClose={close} />}
    >
      Add <span className="visually-hidden">a marker</span>
    </DialogButton>
  );
  const remove = (marker_id: string) =>
    api.DELETE("/api/v1/sessions/{session_id}/markers/{marker_id}", {
      params: { path: { session_id: session.id, marker_id } },
    });
  return (
    <Card title="Markers" actions={add}>
      {session.markers.length === 0 ? (
        <p className="muted small">None. A marker ties a remark to a moment.</p>
      ) : (
        <ol className="plain-list" aria-label="Markers">
          {session.markers.map(({ id, at_s, text, created_by }) => (
            <li key={id} className={styles.marker}>
              <Button
                size="small"
                className="number"
                title="Show it in the charts"
                onClick={() => onLook([at_s - AROUND_A_MARKER_S, at_s + AROUND_A_MARKER_S])}
              >
                {formatClock(at_s)}
              </Button>
              <bdi title={`By ${created_by}`}>{text}</bdi>
              <DialogButton
                size="small"
                kind="quiet"
                icon={Trash2}
                iconOnly
                dialog={(close) => (
                  <ChangeDialog
                    title="Delete this marker?"
                    submitLabel="Delete"
                    save={() => remove(id)}
                    onClose={close}
                  >
                    <p>
                      <bdi>{text}</bdi>
                    </p>
                  </ChangeDialog>
                )}
              >
                Delete the marker
              </DialogButton>
            </li>
          ))}
        </ol>
      )}
    </Card>
  );
}

function AddMarker({ session, range, onClose }: Omit<MarkersProps, "onLook"> & { onClose: () => void }) {
  const { draft, field } = useDraft({
    text: "",
    at_s: range && Number(((range[0] + range[1]) / 2).toFixed(2)),
  });
  const save = () => create("/api/v1/sessions/{session_id}/markers", { ...of(session), body: draft });
  return (
    <ChangeDialog title="Add a marker" submitLabel="Add marker" {...{ save, onClose }}>
      <TextField label="What happened" required maxLength={500} {...field("text")} />
      <NumberField label="At" unit="s" required min={0} max={session.digest?.duration_s} {...field("at_s")} />
    </ChangeDialog>
  );
}

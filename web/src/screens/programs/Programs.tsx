import { useMutation } from "@tanstack/react-query";
import { Archive, ArchiveRestore, Copy, Pencil, Plus } from "lucide-react";
import type { ReactNode } from "react";
import type { Schemas } from "@/api/client";
import { usePrograms } from "@/api/records";
import { draftOf, PHASES, PURPOSES, targetText } from "@/models/program";
import { Badge } from "@/widgets/Badge";
import { Button } from "@/widgets/Button";
import { DialogButton } from "@/widgets/DialogButton";
import { Notice } from "@/widgets/Notice";
import { Card, Page } from "@/widgets/Page";
import { Loaded } from "@/widgets/States";
import { toast } from "@/widgets/Toasts";
import { EditProgram, NewProgram, replaceProgram } from "./Editor";
import styles from "./Programs.module.css";
import { PHASE_NAMES, WholeProgram } from "./Timeline";

type Saved = Schemas["SavedProgram"];

const BLANK = { name: "", rounds: 5, round_seconds: 8 };

export default function Programs() {
  const archived = usePrograms(true).data ?? [];
  const add = (
    <DialogButton kind="primary" icon={Plus} dialog={(close) => <NewProgram from={BLANK} onClose={close} />}>
      New program
    </DialogButton>
  );
  return (
    <Page title="Programs" actions={add}>
      <Loaded query={usePrograms()}>
        {(programs) => (
          <>
            <Shelf title="The clinic's own" programs={programs.filter(({ preset }) => !preset)}>
              <Notice>None yet. Copy a preset and change it, or start a new program.</Notice>
            </Shelf>
            <Shelf title="Presets" programs={programs.filter(({ preset }) => preset)} />
            {archived.length > 0 && <Shelf title="Archived" programs={archived} />}
          </>
        )}
      </Loaded>
    </Page>
  );
}

/** Its children stand in for an empty list. */
function Shelf({ title, programs, children }: { title: string; programs: Saved[]; children?: ReactNode }) {
  return (
    <section className="stack" aria-label={title}>
      <h2>{title}</h2>
      {programs.length ? (
        <div className={styles.cards}>
          {programs.map((program) => (
            <ProgramCard key={program.id} program={program} />
          ))}
        </div>
      ) : (
        children
      )}
    </section>
  );
}

function ProgramCard({ program }: { program: Saved }) {
  const { id, preset, archived, version, ...own } = program;
  const draft = draftOf(own);
  const shelve = useMutation({
    mutationFn: () => replaceProgram(id, { ...own, version, archived: !archived }),
    onSuccess: () => toast.done(archived ? "Restored." : "Archived. It is at the end of this page."),
  });
  const copy = { ...own, name: `Copy of ${own.name}`.slice(0, 200) };
  const phases = PHASES.filter((phase) => draft[phase]).map(
    (phase) => `${PHASE_NAMES[phase]} ${draft[phase]}\u00a0s`,
  );
  return (
    <Card>
      <div className={styles.words}>
        <h3>
          <bdi>{own.name}</bdi>
        </h3>
        <p className="muted small">{phases.join(" · ")}</p>
        <div className="row">
          {own.purpose !== "exercise" && <Badge tone="good">{PURPOSES[own.purpose].name}</Badge>}
          {own.load_kg !== null && <Badge>Load {own.load_kg} kg</Badge>}
          {own.target && <Badge>Target {targetText(own)}</Badge>}
        </div>
      </div>
      <WholeProgram draft={draft} />
      <div className="row">
        {!preset && !archived && (
          <DialogButton
            size="small"
            icon={Pencil}
            dialog={(close) => <EditProgram program={program} onClose={close} />}
          >
            Edit
          </DialogButton>
        )}
        <DialogButton size="small" icon={Copy} dialog={(close) => <NewProgram from={copy} onClose={close} />}>
          Copy
        </DialogButton>
        {!preset && (
          <Button
            size="small"
            kind="quiet"
            icon={archived ? ArchiveRestore : Archive}
            busy={shelve.isPending}
            onClick={() => shelve.mutate()}
          >
            {archived ? "Restore" : "Archive"}
          </Button>
        )}
      </div>
    </Card>
  );
}

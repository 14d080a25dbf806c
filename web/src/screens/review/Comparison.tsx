import { useQuery } from "@tanstack/react-query";
import { Layers, X } from "lucide-react";
import { useState } from "react";
import { Link } from "react-router";
import { api } from "@/api/client";
import { allPages } from "@/api/records";
import { formatDateTime, formatNumber, formatQuantity, fullName, SIDE_NAMES } from "@/models/format";
import { doubtAbout, scaleOf } from "@/models/review/comparison";
import { sumScale } from "@/models/review/lanes";
import { Key } from "@/widgets/Badge";
import { Button } from "@/widgets/Button";
import { FormDialog } from "@/widgets/Dialog";
import { DialogButton } from "@/widgets/DialogButton";
import { Choice } from "@/widgets/Fields";
import { Notice } from "@/widgets/Notice";
import { Card } from "@/widgets/Page";
import { type Chosen, PatientChoice } from "@/widgets/PatientChoice";
import choiceStyles from "@/widgets/PatientChoice.module.css";
import { Loaded } from "@/widgets/States";
import { type Column, Table } from "@/widgets/Table";
import { MUSCLES } from "./Figures";
import type { Reviewed, Session, useSession } from "./queries";
import styles from "./Review.module.css";

interface ChoosingProps {
  session: Session;
  onChoose: (sessionId: string) => void;
}

export function CompareButton(props: ChoosingProps) {
  return (
    <DialogButton size="small" icon={Layers} dialog={(close) => <ChooseSession {...props} onClose={close} />}>
      Compare
    </DialogButton>
  );
}

function ChooseSession({ session, onChoose, onClose }: ChoosingProps & { onClose: () => void }) {
  const [patient, setPatient] = useState<Chosen>(session.patient);
  const [picked, setPicked] = useState<string>();
  const patient_id = patient.id;
  const sessions = useQuery({
    queryKey: ["sessions", "of", patient_id],
    queryFn: () =>
      allPages((page) => api.GET("/api/v1/sessions", { params: { query: { ...page, patient_id } } })),
    select: ({ items }) => items.filter(({ id, digest }) => digest && id !== session.id),
  });
  const listed = sessions.data ?? [];
  const lastAlike = listed.find(
    (each) =>
      each.started_at < session.started_at &&
      each.side === session.side &&
      each.program_id === session.program_id &&
      !each.excluded_reason,
  );
  const chosen = listed.find(({ id }) => id === picked) ?? lastAlike ?? listed[0];
  const options = listed.map(({ id, started_at, side, program, excluded_reason }) => ({
    value: id,
    label: (
      <>
        <span className="number">{formatDateTime(started_at)}</span>
        <span className="small">
          {SIDE_NAMES[side]} · <bdi>{program.name}</bdi>
          {excluded_reason && " · Excluded"}
        </span>
      </>
    ),
  }));
  const submit = () => {
    if (chosen) onChoose(chosen.id);
    onClose();
  };
  return (
    <FormDialog
      title="Compare with another session"
      submitLabel="Compare"
      onSubmit={submit}
      onClose={onClose}
    >
      <PatientChoice value={patient} onChange={setPatient} />
      <Loaded query={sessions}>
        {() =>
          chosen ? (
            <div className={choiceStyles.choices}>
              <Choice label="Session" options={options} value={chosen.id} onChange={setPicked} />
            </div>
          ) : (
            <Notice>This patient has no other session with a result.</Notice>
          )
        }
      </Loaded>
    </FormDialog>
  );
}

const FIGURES: Column<Reviewed>[] = [
  ...MUSCLES.map(({ key, name }) => ({
    heading: name,
    colour: key,
    cell: ({ result }: Reviewed) => scaleOf(result).text(result[key].peak_mean),
  })),
  { heading: "VM:VL", cell: ({ result }) => formatNumber(result.vm_vl_ratio, 2) },
  { heading: "Delta sum", cell: ({ result }) => sumScale(result).text(result.delta_rms_sum) },
  { heading: "Range", cell: ({ result }) => formatQuantity(result.range_of_motion?.range_deg, "°") },
  { heading: "Load", cell: ({ session }) => formatQuantity(session.load_kg, "kg", 1) },
];

export function Comparison({
  ours,
  other,
  onEnd,
}: {
  ours: Reviewed;
  other: ReturnType<typeof useSession>;
  onEnd: () => void;
}) {
  const end = (
    <Button size="small" kind="quiet" icon={X} onClick={onEnd}>
      End comparison
    </Button>
  );
  const which: Column<Reviewed> = {
    heading: "Session",
    cell: (row) => {
      const { id, started_at, side, patient } = row.session;
      return (
        <>
          <Key colour="muted" dashed={row !== ours || undefined}>
            {row === ours ? (
              "This one"
            ) : (
              <Link className="number" to={`/sessions/${id}`}>
                {formatDateTime(started_at)}
              </Link>
            )}
          </Key>
          <p className="muted small">
            <bdi>{fullName(patient)}</bdi> · {SIDE_NAMES[side]}
          </p>
        </>
      );
    },
  };
  const columns = [which, ...FIGURES.map((column) => ({ ...column, numeric: true }))];
  return (
    <Card title="Comparison" actions={end} className={styles.comparison}>
      <Loaded query={other}>
        {(session) => {
          const { result, device } = session;
          if (!result) return <Notice>The other session has no result to compare.</Notice>;
          const doubt = doubtAbout({ device: ours.session.device, result: ours.result }, { device, result });
          return (
            <>
              <Table
                label="Comparison"
                columns={columns}
                rows={[ours, { session, result }]}
                rowKey={(row) => (row === ours ? "ours" : "other")}
              />
              {doubt && <Notice tone="caution">{doubt}</Notice>}
            </>
          );
        }}
      </Loaded>
    </Card>
  );
}

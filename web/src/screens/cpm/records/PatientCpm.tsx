import { MoveDiagonal } from "lucide-react";
import { useParams } from "react-router";
import type { Schemas } from "@/api/client";
import { amplitudeScale } from "@/models/amplitude";
import { formatLimits, MODES } from "@/models/cpm/words";
import { formatDateTime, SIDE_NAMES } from "@/models/format";
import { LinkButton } from "@/widgets/Button";
import { Card, Page } from "@/widgets/Page";
import { PatientBar } from "@/widgets/PatientBar";
import { Empty, Loaded } from "@/widgets/States";
import { type Column, Table } from "@/widgets/Table";
import styles from "../Cpm.module.css";
import { prescriptionOf, type Records, SIDES, useRecords } from "../queries";
import { PrescriptionLine, Withdraw } from "./Prescription";
import { RunTable } from "./tables";

const HISTORY: Column<Schemas["Prescription"]>[] = [
  { heading: "From", cell: (each) => formatDateTime(each.created_at) },
  { heading: "Side", cell: (each) => SIDE_NAMES[each.side] },
  { heading: "Limits", cell: (each) => (each.withdrawn ? "Withdrawn" : formatLimits(each)) },
  { heading: "By", cell: (each) => <bdi>{each.created_by}</bdi>, optional: true },
  { heading: "Note", cell: (each) => each.note, optional: true },
];

function levels({ effort, method }: Schemas["Calibration"]): string {
  const [low, high] =
    "bands" in effort
      ? [
          Math.min(...effort.bands.map((band) => band.lower)),
          Math.max(...effort.bands.map((band) => band.upper)),
        ]
      : "max_level" in effort
        ? [effort.rest_level, effort.max_level]
        : [effort.threshold_1, effort.threshold_2];
  const scale = amplitudeScale(effort.unit, high);
  return `${scale.number(low)} and ${scale.text(high)}${"bands" in effort ? ` (${method}, ${effort.thresholding})` : ""}`;
}

const CALIBRATIONS: Column<Schemas["Calibration"]>[] = [
  { heading: "Made", cell: (each) => formatDateTime(each.created_at) },
  { heading: "Side", cell: (each) => SIDE_NAMES[each.side] },
  { heading: "Mode", cell: (each) => MODES[each.mode].name },
  { heading: "Muscle", cell: (each) => `${each.effort.channel}, ${each.driving_side} leg`, optional: true },
  { heading: "Levels", cell: levels, optional: true },
];

export default function PatientCpm() {
  return (
    <Loaded query={useRecords(useParams().patientId)}>{(records) => <Patient records={records} />}</Loaded>
  );
}

function Patient({ records }: { records: Records }) {
  const { patient, prescriptions, calibrations, runs } = records;
  return (
    <Page
      title="Continuous passive motion"
      bar={<PatientBar patient={patient} />}
      actions={
        <LinkButton kind="primary" icon={MoveDiagonal} to={`/cpm?patient=${patient.id}`}>
          Choose a machine
        </LinkButton>
      }
    >
      <div className={styles.halves} data-even>
        {SIDES.map((side) => {
          const knee = { patient, side, prescription: prescriptionOf(records, side) };
          return (
            <Card key={side} title={SIDE_NAMES[side]} actions={knee.prescription && <Withdraw {...knee} />}>
              <PrescriptionLine {...knee} />
            </Card>
          );
        })}
      </div>
      <Card title="Latest runs" flush>
        {runs.length ? (
          <RunTable runs={runs} />
        ) : (
          <Empty icon={MoveDiagonal} title="No runs yet">
            Enter a prescription, then choose a machine.
          </Empty>
        )}
      </Card>
      {prescriptions.length > 0 && (
        <Card title="History of prescriptions" flush>
          <Table label="Prescriptions" columns={HISTORY} rows={prescriptions} rowKey={(each) => each.id} />
        </Card>
      )}
      {calibrations.length > 0 && (
        <Card title="Calibrations" flush>
          <Table label="Calibrations" columns={CALIBRATIONS} rows={calibrations} rowKey={(each) => each.id} />
        </Card>
      )}
    </Page>
  );
}

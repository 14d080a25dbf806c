import { useState } from "react";
import { useSearchParams } from "react-router";
import type { Bed } from "@/models/cpm/machines";
import { type CpmView, formatLimits } from "@/models/cpm/words";
import type { StationView } from "@/models/live/views";
import { LinkButton } from "@/widgets/Button";
import { ServerLost } from "@/widgets/live/LinkNotice";
import { ProblemNotice } from "@/widgets/Notice";
import { Card, Page } from "@/widgets/Page";
import { PatientBar } from "@/widgets/PatientBar";
import { PatientSearch } from "@/widgets/PatientSearch";
import { Loading } from "@/widgets/States";
import { Controls, Trouble } from "./Controls";
import styles from "./Cpm.module.css";
import { Facts, storedPlanFacts } from "./Facts";
import { Gauge } from "./Gauge";
import { useChosenLeg } from "./queries";
import { RunCharts } from "./records/RunCharts";
import { LastRun, StationLog } from "./records/StationHistory";
import { SetUp } from "./SetUp";
import { WithMachine } from "./WithMachine";

/** `/stations/ID/cpm`, and optionally `patient=ID`, `side=left|right` and `mode=`. */
export default function MachineScreen() {
  return <WithMachine title="CPM machine">{(bed, live) => <Machine {...bed} live={live} />}</WithMachine>;
}

function Machine({ station, cpm, live }: Required<Bed> & { live: boolean }) {
  const [address] = useSearchParams();
  const chosen = useChosenLeg(address.has("patient") ? undefined : cpm.leg);
  const [drafted, setDrafted] = useState<[number, number]>();
  // While the machine is in use, the leg in it is the one in view, whoever the address names.
  const leg = cpm.in_use || cpm.fault ? (cpm.leg ?? undefined) : undefined;
  const { patient, side, prescription } = leg ?? chosen;
  const plan = cpm.run?.plan;
  return (
    <Page
      title={station.name}
      subtitle={cpm.device_limits ? `${cpm.model}: ${formatLimits(cpm.device_limits)}` : "CPM machine"}
      actions={<Controls stationId={station.id} cpm={cpm} leg={leg ?? chosen} />}
      bar={
        patient && (
          <PatientBar patient={patient} side={side}>
            {!leg && <LinkButton to="?patient=">Change patient</LinkButton>}
          </PatientBar>
        )
      }
    >
      {live ? <Trouble stationId={station.id} cpm={cpm} /> : <ServerLost />}
      <div className={styles.halves}>
        <div className="stack">
          <Gauge
            cpm={cpm}
            live={live}
            prescription={prescription}
            run={plan ? [plan.extension_deg, plan.flexion_deg] : leg ? undefined : drafted}
          />
          {!cpm.in_use && patient && <LastRun patientId={patient.id} cpm={cpm} />}
        </div>
        {cpm.run ? (
          <Card title="This run">
            <Facts facts={storedPlanFacts(cpm.run.plan)} />
            <RunCharts
              runId={cpm.run.id}
              plan={cpm.run.plan}
              unit={emgUnit(station)}
              elapsedS={cpm.run.progress.elapsed_s}
            />
          </Card>
        ) : (
          <NextRun station={station} cpm={cpm} chosen={chosen} onRange={setDrafted} />
        )}
      </div>
      <StationLog stationId={station.id} cpm={cpm} />
    </Page>
  );
}

function emgUnit(station: StationView): string | null {
  return station.layout?.channels.find(({ role }) => role === "vl" || role === "vm")?.unit ?? null;
}

interface NextRunProps {
  station: StationView;
  cpm: CpmView;
  chosen: ReturnType<typeof useChosenLeg>;
  onRange: (range: [number, number] | undefined) => void;
}

function NextRun({ chosen, ...rest }: NextRunProps) {
  if (!chosen.patientId) {
    return (
      <div className="stack">
        <h2>Who is in the machine?</h2>
        <PatientSearch />
      </div>
    );
  }
  if (chosen.patient && chosen.records)
    return <SetUp {...rest} {...chosen} patient={chosen.patient} records={chosen.records} />;
  return chosen.error ? <ProblemNotice error={chosen.error} /> : <Loading />;
}

import { useQuery } from "@tanstack/react-query";
import { Repeat } from "lucide-react";
import { useEffect } from "react";
import { Link } from "react-router";
import { answer, api } from "@/api/client";
import { formatAmplitude } from "@/models/amplitude";
import { formatDateTime, fullName, SIDE_NAMES } from "@/models/format";
import { isUnderWay } from "@/models/live/session";
import type { StationView } from "@/models/live/views";
import { LinkButton } from "@/widgets/Button";
import { Card } from "@/widgets/Page";
import { Table } from "@/widgets/Table";
import styles from "./Overview.module.css";

const SHOWN = 6;

export function RecentSessions({ stations }: { stations: StationView[] }) {
  const underWay = stations.filter(({ session }) => isUnderWay(session)).length;
  const { data, refetch } = useQuery({
    queryKey: ["sessions", "recent"],
    queryFn: () => answer(api.GET("/api/v1/sessions", { params: { query: { limit: SHOWN + underWay } } })),
  });
  const justSaved = stations.flatMap(({ session }) => (session?.saved ? session.id : [])).join();
  useEffect(() => {
    if (justSaved) void refetch();
  }, [justSaved, refetch]);

  const sessions = data?.items.filter((session) => !isUnderWay(session)).slice(0, SHOWN);
  if (!sessions?.length) return null;
  return (
    <Card title="Latest sessions" flush>
      <Table
        label="Latest sessions"
        rows={sessions}
        rowKey={({ id }) => id}
        columns={[
          {
            heading: "Patient",
            cell: ({ patient }) => (
              <Link className={styles.name} to={`/patients/${patient.id}`}>
                <bdi>{fullName(patient)}</bdi>
              </Link>
            ),
          },
          {
            heading: "Session",
            cell: ({ id, started_at }) => <Link to={`/sessions/${id}`}>{formatDateTime(started_at)}</Link>,
          },
          { heading: "Side", optional: true, cell: ({ side }) => SIDE_NAMES[side] },
          { heading: "Program", optional: true, cell: ({ program }) => program.name },
          ...(["vl", "vm"] as const).map((muscle) => ({
            heading: `${muscle.toUpperCase()} mean peak`,
            colour: muscle,
            numeric: true,
            optional: true,
            cell: ({ digest }: (typeof sessions)[number]) =>
              formatAmplitude(digest?.[muscle].mean, digest?.unit),
          })),
          {
            heading: "Repeat",
            hideHeading: true,
            numeric: true,
            cell: ({ id, patient }) => (
              <LinkButton
                size="small"
                icon={Repeat}
                className={styles.repeat}
                to={`/start?patient=${patient.id}&repeat=${id}`}
              >
                Repeat
              </LinkButton>
            ),
          },
        ]}
      />
    </Card>
  );
}

import { useQuery } from "@tanstack/react-query";
import { KeyRound, MonitorCog, Pencil, Plus, Trash2 } from "lucide-react";
import { Link } from "react-router";
import { api } from "@/api/client";
import { usePolling } from "@/api/polling";
import { allPages } from "@/api/records";
import { counted } from "@/models/days";
import { formatDate, UNKNOWN } from "@/models/format";
import type { StationView } from "@/models/live/views";
import { DialogButton } from "@/widgets/DialogButton";
import { StationBadge } from "@/widgets/live/StationBadge";
import { Card } from "@/widgets/Page";
import { RowButtons } from "@/widgets/Record";
import { Empty, Loaded } from "@/widgets/States";
import { type Column, Table } from "@/widgets/Table";
import { useTokens } from "./credentials";
import { AddStation, RemoveStation, RenameStation, ReplaceToken } from "./StationDialogs";

// So that an admin who has just started a bridge sees its station come online.
const REFRESH_MS = 3000;
const SMALL = { size: "small", kind: "quiet", iconOnly: true } as const;

export default function Stations() {
  const stations = useQuery({
    queryKey: ["stations", "settings"],
    queryFn: () => allPages((query) => api.GET("/api/v1/stations", { params: { query } })),
    refetchInterval: usePolling(REFRESH_MS),
  });
  const tokens = useTokens().data;
  const tokensOf = ({ id }: StationView) => tokens?.filter(({ station_id }) => station_id === id) ?? [];
  const columns: Column<StationView>[] = [
    {
      heading: "Station",
      cell: ({ id, name }) => (
        <Link to={`/stations/${id}`}>
          <bdi>{name}</bdi>
        </Link>
      ),
    },
    { heading: "State", cell: (station) => <StationBadge station={station} /> },
    { heading: "Device", optional: true, cell: ({ layout }) => <bdi>{layout?.device || UNKNOWN}</bdi> },
    {
      heading: "Token",
      optional: true,
      cell: (station) => {
        const own = tokensOf(station);
        if (own.length > 1) return counted(own.length, "token");
        return own[0] ? `Made ${formatDate(own[0].created_at)}` : tokens && "None";
      },
    },
    {
      heading: "Change",
      hideHeading: true,
      cell: (station) => (
        <RowButtons>
          <DialogButton
            {...SMALL}
            icon={Pencil}
            dialog={(close) => <RenameStation station={station} onClose={close} />}
          >
            Rename
          </DialogButton>
          <DialogButton
            {...SMALL}
            icon={KeyRound}
            disabled={!tokens}
            dialog={(close) => <ReplaceToken station={station} tokens={tokensOf(station)} onClose={close} />}
          >
            Replace the token
          </DialogButton>
          <DialogButton
            {...SMALL}
            icon={Trash2}
            dialog={(close) => <RemoveStation station={station} onClose={close} />}
          >
            Remove
          </DialogButton>
        </RowButtons>
      ),
    },
  ];
  const add = (
    <DialogButton
      kind="primary"
      size="small"
      icon={Plus}
      dialog={(close) => (
        <AddStation taken={stations.data?.items.map(({ name }) => name) ?? []} onClose={close} />
      )}
    >
      Add a station
    </DialogButton>
  );
  return (
    <Card title="Stations" actions={add} flush>
      <Loaded query={stations}>
        {({ items }) =>
          items.length ? (
            <Table label="Stations" columns={columns} rows={items as StationView[]} rowKey={({ id }) => id} />
          ) : (
            <Empty icon={MonitorCog} title="No stations yet">
              A station is a place of treatment with its sensors. Add one to get the command that connects it.
            </Empty>
          )
        }
      </Loaded>
    </Card>
  );
}

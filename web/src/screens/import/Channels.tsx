import type { Schemas } from "@/api/client";
import { formatClock, UNKNOWN } from "@/models/format";
import { outlinePath } from "@/models/upload";
import { Key } from "@/widgets/Badge";
import { Card } from "@/widgets/Page";
import { type Column, Table } from "@/widgets/Table";
import styles from "./Import.module.css";

const ROLES = { vl: "VL", vm: "VM", angle: "Angle" } as const;

/** Every channel of the file with its shape, those in use first. */
export function Channels({ preview }: { preview: Schemas["Preview"] }) {
  const rows = preview.file.channels.map((channel) => ({
    ...channel,
    role: (["vl", "vm", "angle"] as const).find((role) => preview[role] === channel.number),
    outline: preview.outlines[channel.number - 1] ?? [],
  }));
  rows.sort((a, b) => Number(!a.role) - Number(!b.role));
  const columns: Column<(typeof rows)[number]>[] = [
    {
      heading: "Channel",
      cell: ({ name, description }) => (
        <div className={styles.name}>
          <bdi>{name}</bdi>
          {description && !name.includes(description) && <div className="muted small">{description}</div>}
        </div>
      ),
    },
    { heading: "Used as", cell: ({ role }) => role && <Key colour={role}>{ROLES[role]}</Key> },
    {
      heading: "Shape",
      cell: ({ name, outline, role }) => (
        <svg
          className={styles.outline}
          style={role && { color: `var(--${role})` }}
          viewBox={`0 -0.05 ${outline.length || 1} 1.1`}
          preserveAspectRatio="none"
          role="img"
          aria-label={`${name} from start to end`}
        >
          <path d={outlinePath(outline)} />
        </svg>
      ),
    },
    { heading: "Unit", optional: true, cell: ({ unit }) => (unit === "uV" ? "µV" : (unit ?? UNKNOWN)) },
    {
      heading: "Rate",
      numeric: true,
      optional: true,
      cell: ({ sample_rate_hz: rate }) => (rate ? `${Number(rate.toFixed(1))} Hz` : UNKNOWN),
    },
    {
      heading: "Length",
      numeric: true,
      optional: true,
      cell: ({ samples, sample_rate_hz: rate }) => formatClock(rate && samples / rate),
    },
  ];
  return (
    <Card title="In the file" flush>
      <Table label="Channels" columns={columns} rows={rows} rowKey={(row) => row.number} />
    </Card>
  );
}

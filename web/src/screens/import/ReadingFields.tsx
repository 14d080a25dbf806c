import type { Schemas } from "@/api/client";
import { FIELD_LABELS } from "@/models/upload";
import { NumberField, SelectField, TextField } from "@/widgets/Fields";
import styles from "./Import.module.css";
import type { Reading } from "./usePreview";

interface FieldsProps {
  reading: Reading;
  onChange: (part: Reading) => void;
}

/** What a file often cannot say: which channels are meant, their rate and their unit. */
export function ChannelFields({ preview, reading, onChange }: FieldsProps & { preview: Schemas["Preview"] }) {
  const { channels } = preview.file;
  const lacksRate =
    reading.rate_hz !== undefined || channels.some((each) => each.samples && !each.sample_rate_hz);
  const isRateAssumed = preview.file.notes.some((note) => note.includes("--rate"));
  return (
    <div className={styles.pairs}>
      {(["vl", "vm", "angle"] as const).map((role) => {
        const named = channels.filter((each) => each.recognised_as?.toLowerCase() === role);
        const found = preview[role] ?? (named.length === 1 ? named[0]?.number : null);
        return (
          <SelectField
            key={role}
            label={FIELD_LABELS[`--${role}`]}
            value={reading[role] ?? (found ? `#${found}` : role === "angle" ? "none" : "")}
            onChange={(value) => onChange({ [role]: value || undefined })}
          >
            {role === "angle" ? <option value="none">None</option> : <option value="">Choose…</option>}
            {channels.map(({ number, name }) => (
              <option key={number} value={`#${number}`}>
                {name}
              </option>
            ))}
          </SelectField>
        );
      })}
      <Options label={FIELD_LABELS["--unit"]} field="unit" names={UNITS} {...{ reading, onChange }} />
      {(lacksRate || isRateAssumed) && (
        <NumberField
          label={FIELD_LABELS["--rate"]}
          unit="Hz"
          min={1}
          value={reading.rate_hz}
          onChange={(rate_hz) => onChange({ rate_hz })}
        />
      )}
    </div>
  );
}

const UNITS = { "": "As in the file", V: "V", mV: "mV", uV: "µV" };
const RARE_OPTIONS = [
  ["filter", "Filter", { "": "None", bandpass: "20–450 Hz" }],
  ["notch_hz", "Mains notch", { "": "None", "50": "50 Hz", "60": "60 Hz" }],
  ["time_unit", FIELD_LABELS["--time-unit"], { "": "As in the file", s: "s", ms: "ms", us: "µs", ns: "ns" }],
  ["decimal", FIELD_LABELS["--decimal"], { "": "As in the file", point: "Point", comma: "Comma" }],
  [
    "angle_convention",
    FIELD_LABELS["--angle-convention"],
    {
      "": "By its range",
      flexion: "0° is straight",
      negative: "Bent is below 0°",
      raised: "90° is straight",
      inner: "180° is straight",
    },
  ],
] as const;

export function MoreFields(props: FieldsProps) {
  const { reading, onChange } = props;
  return (
    <details className={styles.more}>
      <summary>More options</summary>
      <div className={styles.pairs}>
        {RARE_OPTIONS.map(([field, label, names]) => (
          <Options key={field} {...{ field, label, names }} {...props} />
        ))}
        {(["sheet", "encoding"] as const).map((field) => (
          <TextField
            key={field}
            label={FIELD_LABELS[`--${field}`]}
            value={reading[field] ?? ""}
            onChange={(value) => onChange({ [field]: value })}
          />
        ))}
      </div>
    </details>
  );
}

function Options(
  props: FieldsProps & { label: string; field: keyof Reading; names: Record<string, string> },
) {
  const { label, field, names, reading, onChange } = props;
  const { "": unset, ...others } = names;
  return (
    <SelectField
      label={label}
      value={String(reading[field] ?? "")}
      onChange={(value) => onChange({ [field]: value || undefined })}
    >
      {[["", unset], ...Object.entries(others)].map(([value, name]) => (
        <option key={value} value={value}>
          {name}
        </option>
      ))}
    </SelectField>
  );
}

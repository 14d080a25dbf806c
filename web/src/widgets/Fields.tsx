import { type ComponentProps, type ReactNode, useId } from "react";
import styles from "./Fields.module.css";

interface Labelled {
  label: string;
  hint?: ReactNode;
  error?: string;
  /** Keeps the label for screen readers only, as in a search box. */
  hideLabel?: boolean;
  /** Shown inside the box, after the value. */
  unit?: string;
}

/** A control's own props, with `onChange` given the value in place of the event. */
type Control<Tag extends "input" | "select" | "textarea", Value> = Labelled &
  Omit<ComponentProps<Tag>, "value" | "onChange"> & { value?: Value; onChange?: (value: Value) => void };

function useField<Props extends Labelled>({ label, hint, error, hideLabel, unit, ...rest }: Props) {
  const id = useId();
  const note = error ?? hint;
  const control = {
    ...rest,
    id,
    className: styles.control,
    "aria-invalid": error ? true : undefined,
    "aria-describedby": [unit && `${id}-unit`, note && `${id}-note`].filter(Boolean).join(" ") || undefined,
  };
  const frame = (input: ReactNode) => (
    <div className={styles.field}>
      <label htmlFor={id} className={hideLabel ? "visually-hidden" : styles.label}>
        {label}
      </label>
      <div className={styles.box}>
        {input}
        {unit && <span id={`${id}-unit`}>{unit}</span>}
      </div>
      {note && (
        <p id={`${id}-note`} className={error ? styles.error : styles.hint}>
          {note}
        </p>
      )}
    </div>
  );
  return [control, frame] as const;
}

export function TextField({ onChange, ...props }: Control<"input", string>) {
  const [control, frame] = useField(props);
  return frame(<input {...control} onChange={(event) => onChange?.(event.target.value)} />);
}

/** An empty box is null. */
export function NumberField({ value, onChange, ...props }: Control<"input", number | null>) {
  const [control, frame] = useField(props);
  return frame(
    <input
      type="number"
      step="any"
      {...control}
      value={value ?? ""}
      onChange={({ target }) => onChange?.(target.value === "" ? null : target.valueAsNumber)}
    />,
  );
}

export function TextArea({ onChange, ...props }: Control<"textarea", string>) {
  const [control, frame] = useField(props);
  return frame(<textarea rows={3} {...control} onChange={(event) => onChange?.(event.target.value)} />);
}

/** Its children are `<option>` elements. */
export function SelectField({ onChange, ...props }: Control<"select", string>) {
  const [control, frame] = useField(props);
  return frame(<select {...control} onChange={(event) => onChange?.(event.target.value)} />);
}

export function Checkbox(props: {
  label: ReactNode;
  checked: boolean;
  onChange: (checked: boolean) => void;
}) {
  return (
    <label className={styles.checkbox}>
      <input
        type="checkbox"
        checked={props.checked}
        onChange={(event) => props.onChange(event.target.checked)}
      />
      {props.label}
    </label>
  );
}

interface ChoiceProps<Value> extends Pick<Labelled, "label" | "hint" | "hideLabel"> {
  options: readonly { value: Value; label: ReactNode; disabled?: boolean }[];
  value: Value | null | undefined;
  onChange: (value: Value) => void;
  required?: boolean;
}

/** One of a few options, all in view as large buttons. */
export function Choice<Value extends string | number>(props: ChoiceProps<Value>) {
  const name = useId();
  return (
    <fieldset className={styles.field}>
      <legend className={props.hideLabel ? "visually-hidden" : styles.label}>{props.label}</legend>
      <div className={styles.options}>
        {props.options.map((option) => (
          <label key={option.value} className={styles.option}>
            <input
              type="radio"
              name={name}
              required={props.required}
              disabled={option.disabled}
              checked={option.value === props.value}
              onChange={() => props.onChange(option.value)}
            />
            {option.label}
          </label>
        ))}
      </div>
      {props.hint && <p className={styles.hint}>{props.hint}</p>}
    </fieldset>
  );
}

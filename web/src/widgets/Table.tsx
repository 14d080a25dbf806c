import type { ReactNode } from "react";
import { Key } from "./Badge";
import styles from "./Table.module.css";

export interface Column<Row> {
  heading: string;
  cell: (row: Row) => ReactNode;
  /** Aligned to the right in tabular figures. */
  numeric?: boolean;
  /** A colour token for a swatch beside the heading, such as "vl". */
  colour?: string;
  /** Left out on a phone. */
  optional?: boolean;
  /** For a column of buttons. */
  hideHeading?: boolean;
}

interface TableProps<Row> {
  label: string;
  columns: readonly Column<Row>[];
  rows: readonly Row[];
  rowKey: (row: Row) => string | number;
}

/** Too wide for the screen, it scrolls by itself and not with the page. */
export function Table<Row>({ label, columns, rows, rowKey }: TableProps<Row>) {
  const look = (column: Column<Row>) => ({
    "data-numeric": column.numeric,
    "data-optional": column.optional,
  });
  return (
    <section className={styles.scroller} aria-label={label} tabIndex={0}>
      <table className={styles.table}>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column.heading} scope="col" {...look(column)}>
                <span className={column.hideHeading ? "visually-hidden" : undefined}>
                  {column.colour ? <Key colour={column.colour}>{column.heading}</Key> : column.heading}
                </span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={rowKey(row)}>
              {columns.map((column) => (
                <td key={column.heading} {...look(column)}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}

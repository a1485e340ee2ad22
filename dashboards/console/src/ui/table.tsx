import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { withQuery, type Query } from "../station/api";
import { useResource, type Refresh } from "../station/resource";
import { Empty, Loaded } from "./panel";

/** Each heading, with what goes under it. The heading "Actions" is not shown. */
export type Columns<T> = Record<string, (row: T) => ComponentChildren>;

interface TableProps<T> {
  rows: T[];
  columns: Columns<T>;
  empty: ComponentChildren;
}

const keyOf = (row: object, index: number): unknown => ("id" in row ? row.id : index);

export function Table<T extends object>({ rows, columns, empty }: TableProps<T>): VNode {
  if (!rows.length) return <Empty>{empty}</Empty>;
  const cells = Object.entries(columns);
  return (
    <div class="table">
      <table>
        <thead>
          <tr>
            {cells.map(([heading]) => (
              <th scope="col">
                <span class={heading === "Actions" ? "unseen" : ""}>{heading}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={keyOf(row, index)}>
              {cells.map(([heading, cell]) => (
                <td class={heading === "Actions" ? "row-actions" : ""}>{cell(row)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

interface ListProps<T> extends Omit<TableProps<T>, "rows"> {
  path: string;
  query?: Query;
  /** The member of the answer that holds the rows. */
  name: string;
  refresh?: Refresh;
  firstPageOnly?: boolean;
}

/** A live table of one of the API's lists, a page at a time where it has pages. */
export function List<T extends object>(props: ListProps<T>): VNode {
  const first = withQuery(props.path, props.query);
  const [trail, setTrail] = useState({ first, cursors: [] as string[] });
  const cursors = trail.first === first ? trail.cursors : [];
  const path = withQuery(props.path, { ...props.query, cursor: cursors.at(-1) });
  const page = useResource<Record<string, T[]> & { next?: string | null }>(path, props.refresh);
  const next = props.firstPageOnly ? null : page.data?.next;
  return (
    <>
      <Loaded of={page}>{(data) => <Table {...props} rows={data[props.name] ?? []} />}</Loaded>
      {(next || cursors.length > 0) && (
        <div class="pager">
          <button
            disabled={!cursors.length}
            onClick={() => setTrail({ first, cursors: cursors.slice(0, -1) })}
          >
            Newer
          </button>
          <span>Page {cursors.length + 1}</span>
          <button
            disabled={!next}
            onClick={() => next && setTrail({ first, cursors: [...cursors, next] })}
          >
            Older
          </button>
        </div>
      )}
    </>
  );
}

export function Time({ of }: { of: string }): VNode {
  return <span class="time">{of}</span>;
}

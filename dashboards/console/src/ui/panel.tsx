import type { ComponentChildren, VNode } from "preact";
import type { Resource } from "../station/resource";

interface PanelProps {
  title: string;
  actions?: ComponentChildren;
  class?: string;
  children: ComponentChildren;
}

export function Panel({ title, actions, class: extra = "", children }: PanelProps): VNode {
  return (
    <section class={`panel ${extra}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        {actions && <div class="actions">{actions}</div>}
      </header>
      {children}
    </section>
  );
}

export function Empty({ children }: { children: ComponentChildren }): VNode {
  return <p class="empty">{children}</p>;
}

interface NoticeProps {
  tone: "bad" | "warn" | "good" | "info";
  children: ComponentChildren;
}

export function Notice({ tone, children }: NoticeProps): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === "bad" ? "alert" : "status"}>
      {children}
    </div>
  );
}

interface LoadedProps<T> {
  of: Resource<T>;
  children: (data: T) => ComponentChildren;
}

/** Shows a resource's data, or that it is loading, or why there is none. */
export function Loaded<T>({ of, children }: LoadedProps<T>): VNode {
  if (of.problem) return <Notice tone="bad">Not available. {of.problem.message}</Notice>;
  if (of.data === undefined) return <p class="empty loading">Loading…</p>;
  return <>{children(of.data)}</>;
}

/** Labels and their values. One whose value is absent is left out. */
export function Facts({ items }: { items: Record<string, ComponentChildren> }): VNode {
  return (
    <dl class="facts">
      {Object.entries(items).map(
        ([label, value]) =>
          (value || value === 0) && (
            <div key={label}>
              <dt>{label}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

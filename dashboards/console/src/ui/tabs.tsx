import type { VNode } from "preact";

interface TabsProps {
  label: string;
  /** Each tab's address, after the #, with its name. */
  tabs: [string, string][];
  current: string;
}

export function Tabs({ label, tabs, current }: TabsProps): VNode {
  return (
    <nav class="tabs" aria-label={label}>
      {tabs.map(([path, name]) => (
        <a href={`#${path}`} aria-current={path === current ? "page" : undefined}>
          {name}
        </a>
      ))}
    </nav>
  );
}

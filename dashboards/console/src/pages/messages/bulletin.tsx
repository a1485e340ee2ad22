import type { VNode } from "preact";
import { call, may, withQuery } from "../../station/api";
import { useResource } from "../../station/resource";
import { ask } from "../../ui/dialog";
import { Loaded } from "../../ui/panel";

function BulletinText({ path }: { path: string }): VNode {
  return (
    <Loaded of={useResource<{ text: string }>(path, { on: ["message"] })}>
      {({ text }) => <pre class="broadcast">{text}</pre>}
    </Loaded>
  );
}

/** Shows the list of the warnings in force, of one series or of all, and offers to send it. */
export function BulletinButton({ series }: { series?: string }): VNode {
  const path = withQuery("/bulletin", { series });
  const show = (): void =>
    ask({
      title: "Bulletin of warnings in force",
      body: <BulletinText path={path} />,
      ...(may("operate")
        ? { verb: "Broadcast", deed: () => call("POST", path) }
        : { verb: "Close" }),
    });
  return <button onClick={show}>Bulletin</button>;
}

import type { VNode } from "preact";
import { useEffect, useErrorBoundary } from "preact/hooks";
import { Login } from "./login";
import { PAGES } from "./pages";
import { go, useRoute } from "./router";
import { get, may, session } from "./station/api";
import { connect, link } from "./station/live";
import type { Session } from "./station/types";
import { useStore } from "./store";
import { TopBar } from "./top_bar";
import { closeDialog, DialogHost } from "./ui/dialog";
import { Empty, Notice } from "./ui/panel";

const allowedPages = (): typeof PAGES => PAGES.filter((page) => may(page.scope));

/** A digit opens a page, and D the distress relay, unless something is being typed. */
function onKey(event: KeyboardEvent): void {
  const typing = (event.target as Element).closest("input, textarea, select, dialog, .sea");
  if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
  const page = allowedPages()[Number(event.key) - 1];
  if (page) go(`/${page.path}`);
  else if (event.key.toLowerCase() === "d" && may("submit")) go("/compose/distress");
  else return;
  event.preventDefault();
}

function Page(): VNode {
  const route = useRoute();
  const page = allowedPages().find((each) => each.path === route.page);
  const [fault, forget] = useErrorBoundary();
  useEffect(() => {
    document.title = page ? `${page.title} · Shorecast` : "Shorecast";
    if (fault) forget();
  }, [route]);
  if (fault) return <Notice tone="bad">This page could not be drawn: {String(fault)}</Notice>;
  if (!page) return <Empty>There is no such page, or your role does not include it.</Empty>;
  return (
    <>
      <h1 class="unseen">{page.title}</h1>
      <page.view route={route} />
    </>
  );
}

function Console(): VNode {
  const route = useRoute();
  const lost = useStore(link).state === "lost";
  useEffect(() => (may("read") ? connect() : undefined), []);
  useEffect(() => {
    addEventListener("keydown", onKey);
    return () => {
      removeEventListener("keydown", onKey);
      closeDialog();
    };
  }, []);
  return (
    <div class="console">
      <button class="skip" onClick={() => document.querySelector("main")?.focus()}>
        Skip to the page
      </button>
      <TopBar />
      <nav class="pages" aria-label="Pages">
        {allowedPages().map((page, index) => (
          <a href={`#/${page.path}`} aria-current={page.path === route.page ? "page" : undefined}>
            {page.title}
            {index < 9 && <kbd aria-hidden="true">{index + 1}</kbd>}
          </a>
        ))}
      </nav>
      <main tabIndex={-1} class={lost ? "stale" : ""}>
        {may("read") ? (
          <Page />
        ) : (
          <Empty>The console needs a role that can read: viewer, operator or approver.</Empty>
        )}
      </main>
      <DialogHost />
    </div>
  );
}

export function App(): VNode | null {
  const who = useStore(session);
  useEffect(() => {
    get<Session>("/session").then(
      (found) => session.set(found),
      () => session.set(null),
    );
  }, []);
  if (who === undefined) return null;
  return who ? <Console /> : <Login />;
}

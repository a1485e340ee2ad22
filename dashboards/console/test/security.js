// What a page must not do, and what must not be done through one.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { answer, button, gone, row, see, until, visit } from "./suite.js";

const MARKUP = "<img src=x onerror=alert(1)><b id=planted>";
const PAGES =
  `overview messages schedule alarms alarms/all transmitters monitor admin/sources admin/series
  admin/keys admin/reference`.split(/\s+/);
const FURTHER_PAGES = ["compose", "compose/distress", "admin/users", "admin/tokens", "admin/audit"];
const HARMLESS = /^(Bulletin|List those in view|Test the sound|Left out|Newer|Older)$/;

/** Serves one text on a loopback port, for as long as `use` takes. */
async function serving(type, text, use) {
  const server = createServer((_, response) =>
    response.writeHead(200, { "Content-Type": type }).end(text),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    await use(`http://127.0.0.1:${server.address().port}/`);
  } finally {
    server.close();
    server.closeAllConnections();
  }
}

/** The status of a request that the page itself makes. */
const statusOf = (page, method, path, withToken) =>
  page.evaluate(
    async ([method, path, withToken]) => {
      const { csrf_token: token } = await (await fetch("/api/v1/session")).json();
      const headers = withToken ? { "X-CSRF-Token": token } : {};
      return (await fetch(`/api/v1${path}`, { method, headers, body: "{}" })).status;
    },
    [method, path, withToken],
  );

const FEED = `<feed xmlns="http://www.w3.org/2005/Atom" xmlns:cap="urn:oasis:names:tc:emergency:cap:1.2">
<entry><id>gale</id><title><![CDATA[Feed ${MARKUP}]]></title><summary>Gale, in brief.</summary>
<updated>${new Date().toISOString()}</updated><cap:event>Gale</cap:event><cap:status>Actual</cap:status>
</entry></feed>`;

export function security(scenario) {
  scenario(
    "a viewer can change nothing",
    async (station, open) => {
      const live = await station.submit("LIGHT UNLIT IN 54-00.0N 007-00.0E.");
      const draft = await station.submit("NOT YET", { draft: "yes" });
      const page = await open("vera", "overview");
      for (const path of [...PAGES, `messages/${live.id}`, `messages/${draft.id}`, "admin/users"]) {
        await visit(page, path);
        const labels = await page.locator("main button").allInnerTexts();
        assert.deepEqual(
          labels.filter((label) => !HARMLESS.test(label)),
          [],
          path,
        );
      }
      assert.equal(await page.locator("a[href^='#/compose']").count(), 0);
      await page.goto(`${station.url}/#/compose/distress`);
      await see(page, "your role does not include it");
      const requests = `POST /messages, POST /messages/${draft.id}/approve, POST /messages/${live.id}/repeat,
      PATCH /messages/${live.id}, DELETE /messages/${live.id}, PATCH /transmitters/main, PATCH /sea,
      POST /bulletin, POST /series, POST /sources, POST /users, POST /tokens, POST /keys/signing,
      POST /alarms/1/acknowledge`;
      for (const request of requests.split(/,\s+/))
        assert.equal(await statusOf(page, ...request.split(" "), true), 403, request);
    },
    /status of 403/,
  );

  scenario("markup stays text, and every page fits a tablet", async (station, open) => {
    const { id } = await station.submit(`Text ${MARKUP} IN 54-00.0N 007-00.0E.`, {
      subject: `Subject ${MARKUP}`,
      name: `Name ${MARKUP}.txt`,
      priority: "distress",
    });
    await serving("application/atom+xml", FEED, async (url) => {
      await station.api("POST", "/sources", { name: "notices", url });
      await until(
        async () => (await station.api("GET", "/messages?source=notices")).messages.length,
      );
      await station.api("PATCH", "/sources/notices", { enabled: false });
    });
    const page = await open("ada", `messages/${id}`);
    await page.setViewportSize({ width: 820, height: 1180 });
    for (const part of ["Text", "Subject", "Name"])
      await see(page.locator("main"), `${part} ${MARKUP}`);
    await see(page.locator(".banner.distress"), MARKUP);
    await answer(button(page, "Cancel"), { Reason: `Reason ${MARKUP}` });
    const shown = { messages: "Feed", "alarms/all": "Subject", "admin/audit": "Reason" };
    for (const path of [`messages/${id}`, ...PAGES, ...FURTHER_PAGES]) {
      await visit(page, path);
      if (shown[path]) await row(page, `${shown[path]} ${MARKUP}`).first().waitFor();
      assert.equal(await page.locator("#planted, img[src=x]").count(), 0, path);
      const overflowing = await page.$$eval(
        "html, main",
        (all) => all.filter((each) => each.scrollWidth > each.clientWidth).length,
      );
      assert.equal(overflowing, 0, path);
    }
  });

  scenario(
    "the policy blocks an inline script",
    async (_, open) => {
      const page = await open("ada", "alarms");
      const violation = page.waitForEvent("console", (line) => line.type() === "error");
      await page.addScriptTag({ content: "window.ran = true" }).catch(() => undefined);
      assert.match((await violation).text(), /Content Security Policy|Trusted/);
      assert.equal(await page.evaluate("window.ran"), undefined);
    },
    /Content Security Policy|Trusted/,
  );

  scenario(
    "a request needs the CSRF token, and another origin gets nowhere",
    async (station, open) => {
      const page = await open("ada", "alarms");
      assert.equal(await statusOf(page, "PATCH", "/sea", false), 403);
      assert.equal(await statusOf(page, "PATCH", "/sea", true), 200);
      const foreign = `<iframe src="${station.url}/"></iframe>
      <form method="post" enctype="text/plain" action="${station.url}/api/v1/messages">
      <input name="FORGED" value="WARNING"><button>Post</button></form>`;
      await serving("text/html", foreign, async (url) => {
        const other = await page.context().newPage();
        const refused = other.waitForEvent("requestfailed");
        await other.goto(url);
        assert.match((await refused).failure().errorText, /BLOCKED_BY_RESPONSE/);
        await gone(other.frameLocator("iframe").locator(".console, .login"));
        const posted = other.waitForResponse(/messages/);
        await button(other, "Post").click();
        assert.equal((await posted).status(), 403);
        await other.close();
      });
      assert.deepEqual((await station.api("GET", "/messages?q=forged")).messages, []);
    },
    /status of 403/,
  );
}

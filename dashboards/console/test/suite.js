// Suites of browser tests. Each suite has a station of its own; all share one browser.
import assert from "node:assert/strict";
import { after, describe, it } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { openBrowser, Station } from "./station.js";

const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 40_000);
const USERS = { olga: "operator", arne: "approver", vera: "viewer", ada: "administrator" };

let browser;
export const closeBrowser = async () => (await browser)?.close();

/** Waits until `probe` gives something true, and returns that. */
export async function until(probe) {
  for (const end = Date.now() + PATIENCE_MS; Date.now() < end; await pause(50)) {
    const found = await probe();
    if (found) return found;
  }
  throw new Error(`this never came true: ${probe}`);
}

export const button = (within, name) => within.getByRole("button", { name, exact: true });
export const field = (within, label) => within.getByLabel(label, { exact: true });
export const panel = (page, name) => page.getByRole("region", { name, exact: true });
export const row = (page, hasText) => page.locator("tbody tr", { hasText });
export const see = (within, text) => within.getByText(text).first().waitFor();
export const gone = (locator) => locator.first().waitFor({ state: "detached" });

/** Fills in fields by their labels. True and false tick and clear a box. */
export async function fill(within, values) {
  for (const [label, value] of Object.entries(values)) {
    const input = field(within, label);
    if (typeof value === "boolean") await input.setChecked(value);
    else if (value.choose) await input.selectOption(value.choose);
    else await input.fill(value);
  }
}

/** Presses a button, fills in the dialog that it opens, and goes ahead. */
export async function answer(opener, values = {}) {
  await opener.click();
  const dialog = opener.page().getByRole("dialog");
  const title = await dialog.locator("h2").innerText();
  await fill(dialog, values);
  await dialog.locator("[type=submit]").click();
  const same = opener.page().getByRole("dialog", { name: title, exact: true });
  await until(async () => {
    assert.deepEqual(await same.getByRole("alert").allInnerTexts(), []);
    return !(await same.count());
  });
}

/** Goes to a page of the console, and waits for all of it. */
export async function visit(page, path) {
  await page.evaluate(async (hash) => {
    window.location.hash = hash;
    for (let frame = 0; frame < 2; frame++) await new Promise(window.requestAnimationFrame);
  }, `#/${path}`);
  await page.locator("main .panel, main .notice").first().waitFor();
  await gone(page.locator(".loading"));
}

/** The id of the message that the page comes to show. */
export async function shownId(page) {
  await page.locator(".panel.message").waitFor();
  return page.url().split("/").at(-1);
}

/** Collects what no page may do: throw, log an error, break the policy, or ask another origin. */
function watch(page, origin) {
  const faults = [];
  page.on("pageerror", (fault) => faults.push(fault.stack));
  page.on("console", (line) => {
    if (line.type() === "error") faults.push(`${line.text()} ${line.location().url}`);
  });
  page.on("request", (request) => {
    if (new URL(request.url()).origin !== origin) faults.push(`asked for ${request.url()}`);
  });
  return faults;
}

async function prepare(config) {
  const station = await Station.start(config);
  await Promise.all(Object.entries(USERS).map(([name, role]) => station.addUser(name, role)));
  return station;
}

/**
 * `define` gets `scenario(name, body, expected)`, where `expected` matches the browser's errors that
 * the scenario provokes. `body` gets the station, and `open(user, path)`, which gives a page.
 */
export function suite(title, config, define) {
  describe(title, { concurrency: 1 }, () => {
    let started;
    const contexts = new Map();
    const logIn = async (station, name) => {
      const context = await (await browser).newContext({ viewport: { width: 1440, height: 900 } });
      context.setDefaultTimeout(PATIENCE_MS);
      await (await station.logIn(context, name)).close();
      contexts.set(name, context);
      return context;
    };
    const run = async (body, expected) => {
      browser ??= openBrowser();
      const station = await (started ??= prepare(config));
      const opened = [];
      const open = async (name, path, script) => {
        const page = await (contexts.get(name) ?? (await logIn(station, name))).newPage();
        opened.push({ page, faults: watch(page, station.url) });
        if (script) await page.addInitScript(script);
        await page.goto(`${station.url}/#/${path}`);
        await visit(page, path);
        return page;
      };
      try {
        await body(station, open);
        const faults = opened.flatMap((each) => each.faults);
        assert.deepEqual(
          faults.filter((fault) => !expected?.test(fault)),
          [],
        );
      } catch (failure) {
        for (const { page } of opened)
          failure.message += `\nThe page read: ${(await page.innerText("body")).replace(/\s+/g, " ").slice(0, 1500)}`;
        throw failure;
      } finally {
        await Promise.all(opened.map(({ page }) => page.close()));
      }
    };
    after(async () => (await started)?.close());
    define((name, body, expected) => it(name, () => run(body, expected)));
  });
}

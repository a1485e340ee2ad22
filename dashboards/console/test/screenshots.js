// node screenshots.js FOLDER [--all]: pictures of the console on a running station, with invented
// traffic. With --all, every page in both themes and on a tablet, to look over after a change.
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { openBrowser, Station } from "./station.js";

const [folder, all] = process.argv.slice(2);

const WARNINGS = [
  ["DOVER STRAIT. SANDETTIE LIGHT VESSEL UNLIT", "IN 51-09.4N 001-47.1E."],
  ["GERMAN BIGHT. CONTAINERS ADRIFT", "WITHIN 25 MILES OF 54-25.0N 006-40.0E."],
  [
    "DOGGER BANK. SURVEY OPERATIONS",
    "IN AREA BOUND BY\n55-20.0N 001-40.0E, 55-35.0N 003-20.0E,\n54-40.0N 003-40.0E, 54-20.0N 002-00.0E.\nWIDE BERTH REQUESTED.",
  ],
  [
    "NORTH SEA. CABLE OPERATIONS",
    "ALONG TRACKLINE JOINING\n53-10.0N 001-30.0E, 53-25.0N 003-00.0E, 53-05.0N 004-20.0E.",
  ],
  ["SKAGERRAK. DANGEROUS WRECK REPORTED", "IN 57-25.0N 008-10.0E."],
];

async function fill(station) {
  await station.addUser("watch", "administrator");
  await station.api("POST", "/series", { id: "coastal", title: "EXERCISE", next_number: 41 });
  for (const [subject, place] of WARNINGS)
    await station.submit(`${subject}\n${place}\n`, { series: "coastal", subject });
  const gale = await station.submit(
    "FORTIES. SOUTHWEST SEVERE GALE FORCE 9 IMMINENT\nIN AREA BOUND BY 58-30N 001-00W, 58-30N 004-00E, 56-00N 004-00E, 56-00N 001-00W.\n",
    { priority: "urgency", subject: "FORTIES. SEVERE GALE FORCE 9", repeat_every: "10m" },
  );
  await station.submit(randomBytes(400_000), { name: "ice.zip", subject: "Ice chart, Baltic" });
  await station.submit(randomBytes(90_000), { subject: "Wave forecast", valid_for: "4m" });
  return gale;
}

const station = await Station.start();
const browser = await openBrowser();
try {
  const gale = await fill(station);
  const shoot = async (page, path, name, ready = "main .panel") => {
    await page.goto(`${station.url}/#/${path}`);
    await page.locator(ready).first().waitFor();
    await page.locator(".loading").first().waitFor({ state: "detached" });
    await page.waitForTimeout(path === "monitor" ? 6000 : 1200); // for tiles and the waterfall
    await page.screenshot({ path: join(folder, `${name}.png`) });
  };
  const night = await station.logIn(browser, "watch", { colorScheme: "dark" });
  night.on("console", (line) => console.error(line.text()));
  night.on("pageerror", (fault) => console.error(fault));
  await night.getByText("Confirmed").nth(WARNINGS.length).waitFor();
  await shoot(night, "messages", "console");
  if (all) {
    const pages = `overview messages/${gale.id} compose compose/distress schedule/10m alarms
      transmitters monitor navtex admin/sources admin/users admin/keys admin/audit admin/reference`;
    const day = await station.logIn(browser, "watch");
    const viewport = { width: 820, height: 1180 };
    const tablet = await station.logIn(browser, "watch", { viewport, hasTouch: true });
    for (const path of pages.split(/\s+/)) {
      const name = path.replace(gale.id, "one").replace("/", "-");
      const views = Object.entries({ night, day, tablet });
      await Promise.all(views.map(([view, page]) => shoot(page, path, `${view}-${name}`)));
    }
  }
} finally {
  await browser.close();
  await station.close();
}

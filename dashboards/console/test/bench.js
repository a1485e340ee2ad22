// node bench.js: how quickly the console answers with 10,000 messages in force.
import { see } from "./suite.js";
import { openBrowser, Station } from "./station.js";

const [MESSAGES, CLIENTS, ROUNDS] = [10_000, 16, 3];

/** Points, circles and areas in turn, spread over the North Atlantic. */
function warning(number) {
  const [lat, lon] = [30 * 60 + ((number * 7919) % 1801), 60 + ((number * 104729) % 3593)];
  const angle = (minutes, digits) =>
    `${String(Math.floor(minutes / 60)).padStart(digits, "0")}-${String(minutes % 60).padStart(2, "0")}.0`;
  const at = (north, west) => `${angle(lat + north, 2)}N ${angle(lon + west, 3)}W`;
  const places = [
    `IN ${at(0, 0)}`,
    `WITHIN 20 MILES OF ${at(0, 0)}`,
    `IN AREA BOUND BY ${at(0, 0)}, ${at(40, 0)}, ${at(40, 60)}, ${at(0, 60)}`,
  ];
  return `HAZARD N${number}X ${places[number % 3]}.\n`;
}

async function fill(station) {
  let next = 0;
  const client = async () => {
    while (next < MESSAGES) await station.submit(warning(next++), { priority: "safety" });
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));
  await station.addUser("watch", "operator");
}

/** In the page: does a deed, and gives the milliseconds until a frame shows its outcome. */
async function timed([deed, outcome]) {
  const find = (selector) => document.querySelector(selector);
  const top = () => find("tbody a.subject")?.href;
  const before = top();
  const drawn = () => !find("canvas[aria-busy=true]");
  const deeds = {
    open: () => (window.location.hash = "#/messages"),
    next: () => find(".pager button:last-child").click(),
    zoom: () => find(".leaflet-control-zoom-in").click(),
    search: () => {
      find("[name=q]").value = "N4321X";
      find("[name=q]").dispatchEvent(new window.Event("input"));
    },
  };
  const view = window.localStorage.getItem("chart-view");
  const outcomes = {
    list: () => top() && top() !== before,
    map: () => find(".sticky small")?.textContent.startsWith("10,000") && drawn(),
    zoomed: () => window.localStorage.getItem("chart-view") !== view && drawn(),
  };
  const frame = () => new Promise(window.requestAnimationFrame);
  const began = window.performance.now();
  const times = [];
  deeds[deed]();
  await Promise.all(
    outcome.map(async (name, index) => {
      while (!outcomes[name]()) await frame();
      await frame();
      times[index] = window.performance.now() - began;
    }),
  );
  return times;
}

async function measure(station, browser) {
  const page = await station.logIn(browser, "watch");
  await page.goto(`${station.url}/#/admin/series`);
  await see(page, "There is no series.");
  await page.evaluate(() => {
    window.tasks = [0];
    new window.PerformanceObserver((list) =>
      window.tasks.push(...list.getEntries().map((task) => task.duration)),
    ).observe({ type: "longtask" });
  });
  const times = [];
  for (const step of [
    ["open", ["list", "map"]],
    ["next", ["list"]],
    ["search", ["list"]],
    ["zoom", ["zoomed"]],
  ])
    times.push(...(await page.evaluate(timed, step)));
  times.push(await page.evaluate("Math.max(...tasks)"));
  await page.close();
  return times;
}

const TARGETS = {
  "the list is shown": 1000,
  "the map is drawn": 3000,
  "the next page": 500,
  "a search": 1000,
  "a zoom": 1500,
  "the longest task": 250,
};

const browser = await openBrowser();
const station = await Station.start();
try {
  await fill(station);
  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push(await measure(station, browser));
  Object.entries(TARGETS).forEach(([name, target], index) => {
    const median = rounds.map((times) => times[index]).sort((a, b) => a - b)[ROUNDS >> 1];
    const label = `Console with ${MESSAGES} messages: ${name}`.padEnd(58);
    console.log(`${label} ${median.toFixed(2).padStart(8)} ms${median > target ? "  MISSED" : ""}`);
    if (median > target) process.exitCode = 1;
  });
} finally {
  await browser.close();
  await station.close();
}

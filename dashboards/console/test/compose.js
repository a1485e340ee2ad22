// Writing a message, on a station where a second person approves each one.
import assert from "node:assert/strict";
import { answer, button, field, fill, gone, panel, see, shownId, until, visit } from "./suite.js";

const ZOOM = 5;
const PIXELS_PER_RADIAN = (256 * 2 ** ZOOM) / (2 * Math.PI);
const CLOSE_DEGREES = 0.07; // a pixel and a half
const CORNERS = [
  [-80, -40],
  [70, -30],
  [60, 50],
  [-50, 40],
];
const radians = (degrees) => (degrees * Math.PI) / 180;
const lookAt = ([lon, lat]) => `localStorage.setItem("chart-view", "${lat},${lon},${ZOOM}")`;

/** The place some pixels from the centre of a Mercator map. */
function placeAt([lon, lat], [right, down]) {
  const north = Math.asinh(Math.tan(radians(lat))) - down / PIXELS_PER_RADIAN;
  return [lon + right / PIXELS_PER_RADIAN / radians(1), Math.atan(Math.sinh(north)) / radians(1)];
}

/** The angle between two places, in degrees. */
function apart(one, other) {
  const [[lonA, latA], [lonB, latB]] = [one.map(radians), other.map(radians)];
  const cosine =
    Math.sin(latA) * Math.sin(latB) + Math.cos(latA) * Math.cos(latB) * Math.cos(lonA - lonB);
  return Math.acos(Math.min(1, cosine)) / radians(1);
}

async function draw(page, tool, offsets) {
  await button(page, tool).click();
  await page.locator(".sea.drawing").waitFor();
  const { x, y, width, height } = await page.locator(".sea").boundingBox();
  for (const [right, down] of offsets)
    await page.mouse.click(x + width / 2 + right, y + height / 2 + down);
  if (tool === "Area") await button(page, "Finish").click();
}

/** The station's reading of the text that the preview comes to show. */
async function previewed(station, page, containing) {
  const text = page.locator(".panel:not(.outdated) pre.broadcast", { hasText: containing });
  const { messages } = await station.api(
    "POST",
    "/messages?dry_run=yes",
    await text.first().innerText(),
  );
  return messages[0];
}

const verticesOf = ({ type, coordinates }) => coordinates.flat(type === "MultiPolygon" ? 2 : 1);

function assertArea(geometry, centre) {
  assert.match(geometry.type, /Polygon$/);
  const drawn = CORNERS.map((offset) => placeAt(centre, offset));
  const read = verticesOf(geometry).filter(([lon]) => Math.abs(lon) !== 180);
  for (const [these, those] of [
    [drawn, read],
    [read, drawn],
  ])
    for (const place of these)
      assert.ok(
        those.some((other) => apart(place, other) < CLOSE_DEGREES),
        `${place} is not among ${those.join(" ")}`,
      );
  const rings = geometry.type === "Polygon" ? geometry.coordinates : geometry.coordinates.flat();
  for (const ring of rings)
    assert.ok(
      ring.every(([lon]) => Math.abs(lon - ring[0][0]) < 10),
      "it goes round the world",
    );
}

/** Counts the oscillators that are playing, in `window.tones`. */
function countTones() {
  window.tones = 0;
  for (const [name, step] of [
    ["start", 1],
    ["stop", -1],
  ]) {
    const real = window.OscillatorNode.prototype[name];
    window.OscillatorNode.prototype[name] = function () {
      window.tones += step;
      window.audio = this.context;
      real.call(this);
    };
  }
}

const TEMPLATES = {
  distress: [
    "distress",
    { Vessel: "Aurora", "Persons on board": "4" },
    /^MAYDAY RELAY\n.*AURORA IN DISTRESS IN 54-10.5N 007-30.0E\.\n4 PERSONS/s,
  ],
  urgency: ["urgency", { Vessel: "MV\tAurora" }, /^PAN PAN\n.*AURORA OVERDUE IN 54-10.5N/s],
  aid: [
    "safety",
    { Aid: "Elbe buoy", Waters: "German Bight" },
    /GERMAN BIGHT\.\nELBE BUOY UNLIT IN 54-10.5N/,
  ],
  hazard: ["safety", {}, /DANGEROUS WRECK REPORTED IN 54-10.5N/],
  operations: [
    "safety",
    { When: "0600 to 1800 UTC daily" },
    /GUNNERY EXERCISES 0600 TO 1800 UTC DAILY IN 54-10.5N.*WIDE BERTH/s,
  ],
  gale: [
    "safety",
    { "Wind from": "Southwest" },
    /GALE WARNING: FORCE 8 SOUTHWEST IMMINENT IN 54-10.5N/,
  ],
};

export function compose(scenario) {
  scenario(
    "a drawn warning is approved by a second user, confirmed and cancelled",
    async (station, open) => {
      const author = await open("olga", "compose/operations", lookAt([4, 55]));
      await draw(author, "Area", CORNERS);
      await see(panel(author, "What will be sent"), /NAVDAT, .* on the air/);
      const preview = await author
        .locator("pre.broadcast", { hasText: "BOUND BY" })
        .first()
        .textContent();
      await button(author, "Submit for approval").click();
      const id = await shownId(author);
      await see(author, "Nothing is sent until it is approved.");
      assert.equal(await button(author, "Approve").count(), 0);

      await button(await open("arne", `messages/${id}`), "Approve").click();
      await see(panel(author, "NAVDAT"), "Confirmed");
      const proof = await author
        .getByRole("link", { name: "The file as heard" })
        .getAttribute("href");
      assert.equal(
        await author.evaluate(async (path) => (await fetch(path)).text(), proof),
        preview,
      );

      await answer(button(author, "Cancel"), { Reason: "Exercise over" });
      await see(author.locator(".tags"), "Cancelled");
      const message = await station.api("GET", `/messages/${id}`);
      assert.deepEqual(
        [message.state, message.submitted_by, message.approved_by],
        ["cancelled", "olga", "arne"],
      );
      assertArea(message.parsed.geometry, [4, 55]);
    },
  );

  for (const centre of [
    [-60, 35],
    [180, -20],
  ])
    scenario(`what is drawn near ${centre} is what the station reads`, async (station, open) => {
      const page = await open("olga", "compose/hazard", lookAt(centre));
      await draw(page, "Point", [[30, 20]]);
      const point = (await previewed(station, page, /REPORTED IN \d/)).parsed.geometry;
      assert.equal(point.type, "Point");
      assert.ok(apart(point.coordinates, placeAt(centre, [30, 20])) < CLOSE_DEGREES);

      await draw(page, "Circle", [
        [-10, 0],
        [30, 10],
      ]);
      const [middle, edge] = [placeAt(centre, [-10, 0]), placeAt(centre, [30, 10])];
      const rim = verticesOf((await previewed(station, page, "WITHIN")).parsed.geometry);
      assert.ok(rim.length > 12);
      for (const place of rim)
        assert.ok(Math.abs(apart(middle, place) - apart(middle, edge)) < CLOSE_DEGREES);

      await draw(page, "Area", CORNERS);
      assertArea((await previewed(station, page, "BOUND BY")).parsed.geometry, centre);
    });

  scenario(
    "every template reads well, at its priority and with no warning",
    async (station, open) => {
      const page = await open("olga", "compose");
      const tabs = page.getByRole("navigation", { name: "Templates" }).getByRole("link");
      assert.equal(await tabs.count(), Object.keys(TEMPLATES).length + 1);
      for (const [id, [priority, values, text]] of Object.entries(TEMPLATES)) {
        await visit(page, `compose/${id}`);
        await fill(page, { ...values, "Position or area": "54-10.5N 007-30.0E" });
        const read = await previewed(station, page, "54-10.5N");
        const preview = panel(page, "What will be sent");
        assert.match(read.plan[0].text, text);
        assert.deepEqual(read.parsed.geometry, { type: "Point", coordinates: [7.5, 54.175] });
        assert.deepEqual(await preview.locator(".notice").allInnerTexts(), [], id);
        assert.equal(await preview.locator(`.priority.${priority}`).count(), 1, id);
      }
    },
  );

  scenario(
    "a distress relay goes by keyboard alone, once confirmed, and sounds",
    async (station, open) => {
      const sent = async () => (await station.api("GET", "/messages?priority=distress")).messages;
      const page = await open("olga", "overview", countTones);
      for (const typed of ["dAurora", "S", "4", "54-10.5N 007-30.0E"]) {
        await page.keyboard.type(typed);
        await page.keyboard.press("Tab");
      }
      await page.keyboard.down("Control");
      await page.keyboard.down("Enter");
      await see(page.getByRole("dialog"), "AURORA SINKING IN 54-10.5N 007-30.0E.");
      await page.keyboard.down("Enter"); // held down, which is not a confirmation
      await page.keyboard.up("Enter");
      await page.keyboard.up("Control");
      await page.keyboard.press("Escape");
      await gone(page.getByRole("dialog"));
      await page.keyboard.press("Control+Enter");
      await see(page, "Send this DISTRESS message now?");
      assert.deepEqual(await sent(), []);
      assert.equal(await page.evaluate("tones"), 0);

      await page.keyboard.press("Control+Enter");
      await see(panel(page, "NAVDAT"), "Confirmed");
      assert.equal((await sent()).length, 1);
      const banner = page.locator(".banner.distress");
      await see(banner, "AURORA");
      await until(() => page.evaluate("tones > 0 && audio.state === 'running'"));
      await button(banner, "Acknowledge").press("Enter");
      await gone(banner);
      await until(() => page.evaluate("tones === 0"));
    },
  );

  scenario(
    "text that reads as distress is confirmed too, also from the map",
    async (station, open) => {
      const page = await open("olga", "compose");
      await field(page, "Text").fill("MAYDAY RELAY\nYACHT PETREL SINKING");
      await draw(page, "Point", [[0, 0]]);
      await page.keyboard.press("Control+Enter");
      await see(page, "Send this DISTRESS message now?");
      await button(page, "Go back").click();
      assert.deepEqual((await station.api("GET", "/messages?q=petrel")).messages, []);
    },
  );

  scenario("a look at another page keeps the recipients with the text", async (station, open) => {
    const page = await open("olga", "compose");
    await page.getByText("Recipients and further options").click();
    await fill(page, { Text: "CALL THE HARBOUR MASTER", "Only these ships (MMSI)": "211234560" });
    await visit(page, "alarms");
    await visit(page, "compose");
    await button(page, "Submit for approval").click();
    const { address } = await station.api("GET", `/messages/${await shownId(page)}`);
    assert.deepEqual(address.mmsi, ["211234560"]);
  });

  scenario("a dropped file is read, submitted and rejected", async (station, open) => {
    const page = await open("olga", "compose");
    const dataTransfer = await page.evaluateHandle(() => {
      const carried = new window.DataTransfer();
      carried.items.add(new window.File(["BUOY ADRIFT IN 57-25.0N 008-10.0E.\r\n"], "bøye 1.txt"));
      return carried;
    });
    await page.dispatchEvent("main", "drop", { dataTransfer });
    await see(panel(page, "What will be sent"), "BUOY ADRIFT IN 57-25.0N");
    await button(page, "Submit for approval").click();
    const id = await shownId(page);
    await answer(button(await open("arne", `messages/${id}`), "Reject"), { Reason: "Found again" });
    await see(page.locator(".tags"), "Found again");
    const { name, deliveries } = await station.api("GET", `/messages/${id}`);
    assert.equal(name, "bøye 1.txt");
    assert.ok(deliveries.every((each) => each.times_sent === 0));
  });
}

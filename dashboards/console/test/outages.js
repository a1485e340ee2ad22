// The page never passes off old data as current, and comes back by itself.
import assert from "node:assert/strict";
import { PASSWORD } from "./station.js";
import { button, field, fill, gone, panel, see } from "./suite.js";

const UNANSWERED = /Failed to load resource/;

async function whileFrozen(pid, meanwhile) {
  process.kill(pid, "SIGSTOP");
  try {
    await meanwhile();
  } finally {
    process.kill(pid, "SIGCONT");
  }
}

async function seeLoss(page) {
  await see(page, "No contact with the station since");
  await see(page, "State unknown");
  assert.equal(await page.locator("main .badge:visible").count(), 0);
}

async function seeRecovery(station, page, subject) {
  await gone(page.locator(".banner.lost"));
  await station.submit(subject, { subject });
  await see(panel(page, "Latest messages"), subject);
}

export function outages(scenario) {
  scenario(
    "a station that stops is reported, until it is back",
    async (station, open) => {
      const page = await open("olga", "overview");
      await see(page, "All well");
      await station.down();
      await seeLoss(page).finally(() => station.up());
      await seeRecovery(station, page, "After the restart");
    },
    UNANSWERED,
  );

  scenario(
    "so is an api that freezes",
    async (station, open) => {
      const page = await open("olga", "overview");
      await whileFrozen(station.pid("api"), () => seeLoss(page));
      await seeRecovery(station, page, "After the freeze");
    },
    UNANSWERED,
  );

  scenario(
    "with mux down, an error takes the place of its data",
    async (station, open) => {
      await station.submit("EVERY HOUR", { subject: "Hourly", repeat_every: "1h" });
      const page = await open("olga", "overview");
      const traffic = panel(page, "NAVDAT");
      await see(traffic, "Hourly");
      // The supervisor is held, so that it cannot start mux again at once.
      await whileFrozen(station.process.pid, async () => {
        process.kill(station.pid("mux"), "SIGKILL");
        await see(traffic, "Not available.");
        await see(page, "Down: mux");
        assert.equal(await traffic.getByText("Hourly").count(), 0);
      });
      await see(traffic, "Hourly");
    },
    UNANSWERED,
  );

  scenario(
    "an ended session returns to the log-in, and keeps what was typed",
    async (station, open) => {
      const page = await open("olga", "compose");
      await field(page, "Text").fill("HALF WRITTEN");
      await station.api("PATCH", "/users/olga", { password: `${PASSWORD} too` });
      await fill(page, { Name: "olga", Password: `${PASSWORD} too` });
      await button(page, "Log in").click();
      assert.equal(await field(page, "Text").inputValue(), "HALF WRITTEN");
    },
    UNANSWERED,
  );
}

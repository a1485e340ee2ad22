// The transmitter, its schedule, and what the monitor sees.
import assert from "node:assert/strict";
import { answer, button, gone, panel, row, see, until, visit } from "./suite.js";

/** Bytes that do not compress. */
function noise(length, seed) {
  return Buffer.alloc(length).map(
    () => (seed = (Math.imul(seed, 1664525) + 1013904223) | 0) >>> 24,
  );
}

/** How many pixels of the constellation are inked, and the brightness of the waterfall's edge. */
function readCanvases() {
  const pixels = (selector, ...box) =>
    document
      .querySelector(selector)
      ?.getContext("2d")
      .getImageData(...box).data ?? [];
  const cloud = pixels(".constellation", 0, 0, 600, 600).filter((value, i) => i % 4 === 3 && value);
  const width = document.querySelector(".waterfall")?.width;
  const line = [...pixels(".waterfall", 0, 0, width, 1)]
    .filter((_, i) => i % 4 === 1)
    .sort((a, b) => a - b);
  const spectrum = document.querySelector("[aria-label=Spectrum] canvas")?.toDataURL();
  return { cloud: cloud.length, contrast: line.at(-width >> 4) - line[width >> 2], spectrum };
}

export function radio(scenario) {
  scenario("settings and mute reach the transmitter, and raise an alarm", async (station, open) => {
    const page = await open("olga", "transmitters");
    await answer(button(page, "Settings"), { "Power (W)": "900", Modulation: { choose: "4" } });
    await see(page, "10 kHz, 4-QAM 1/2");
    await answer(button(page, "Mute main"));
    await see(page.locator(".verdict"), "Transmitter main is off");
    const { settings } = await station.api("GET", "/transmitters/main");
    assert.deepEqual([settings.power_watts, settings.qam, settings.enabled], [900, 4, false]);

    const { id } = await station.submit("HELD BY THE MUTE");
    await visit(page, "alarms");
    await button(row(page, /transmitter/i), "Acknowledge").click();
    await see(page, "Seen by olga");
    await visit(page, "transmitters");
    await button(page, "Turn on").click();
    await visit(page, "alarms");
    await gone(row(page, /transmitter/i));
    await visit(page, "alarms/all");
    await see(row(page, /transmitter/i), "cleared");
    await visit(page, `messages/${id}`);
    await see(panel(page, "NAVDAT"), "Confirmed");
  });

  scenario("the schedule shows what will not fit", async (station, open) => {
    await station.submit(noise(90_000, 1), { subject: "Second chart", valid_for: "4m" });
    await station.submit(noise(600_000, 2), { subject: "First chart", priority: "urgency" });
    const page = await open("olga", "schedule");
    await see(page, "Will not fit.");
    await see(page.locator("table", { hasText: "Valid until" }), "Second chart");
    await page.locator(".lane a.urgency[title$='First chart']").first().waitFor();
    await visit(page, "overview");
    await page.getByRole("progressbar").waitFor();
    await see(panel(page, "NAVDAT"), "First chart");
  });

  scenario("the monitor's pictures follow the sea's SNR", async (station, open) => {
    await station.submit(noise(200_000, 3));
    const page = await open("olga", "monitor");
    const clear = await until(async () => {
      const seen = await page.evaluate(readCanvases);
      return seen.cloud && seen.contrast > 80 && seen;
    });
    await visit(page, "transmitters");
    await answer(button(page, "Conditions"), { "SNR (dB)": "10" });
    await visit(page, "monitor");
    await see(panel(page, "NAVDAT, off the air"), /^(8|9|10)\.\d dB$/);
    await until(async () => {
      const { cloud, contrast, spectrum } = await page.evaluate(readCanvases);
      return (
        cloud > 1.5 * clear.cloud && contrast < 0.7 * clear.contrast && spectrum !== clear.spectrum
      );
    });
    await page.getByRole("img", { name: "SNR and MER" }).waitFor();
  });
}

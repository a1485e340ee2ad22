// The radiotelephone alarm: 2200 and 1300 Hz in turn, a quarter of a second each.
import { useEffect, useState } from "preact/hooks";

let audio: AudioContext | undefined;

/** A browser plays nothing until the page has been touched, so any touch readies the sound. */
function ready(): AudioContext {
  audio ??= new AudioContext();
  void audio.resume();
  return audio;
}
for (const touch of ["pointerdown", "keydown"]) addEventListener(touch, ready, true);

/** Starts the tones; returns the function that stops them. It needs no timer, which a browser
 * would slow in a hidden tab. */
export function sound(): () => void {
  const context = ready();
  const tone = new OscillatorNode(context, { frequency: 1750 });
  const swing = new OscillatorNode(context, { type: "square", frequency: 2 });
  swing.connect(new GainNode(context, { gain: 530 })).connect(tone.frequency);
  tone.connect(new GainNode(context, { gain: 0.2 })).connect(context.destination);
  for (const each of [tone, swing]) each.start();
  return () => [tone, swing].forEach((each) => each.stop());
}

/** Sounds while `wanted`. Returns whether the browser lets the page be heard. */
export function useSiren(wanted: boolean): boolean {
  const [audible, setAudible] = useState(true);
  useEffect(() => (wanted ? sound() : undefined), [wanted]);
  useEffect(() => {
    const context = ready();
    const check = (): void => setAudible(context.state === "running");
    const timer = setTimeout(check, 500);
    context.addEventListener("statechange", check);
    return () => {
      clearTimeout(timer);
      context.removeEventListener("statechange", check);
    };
  }, []);
  return audible;
}

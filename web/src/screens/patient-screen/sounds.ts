/** Pitches in hertz: rising to lift, falling to lower, and low enough for older ears. */
const TUNES = {
  count: [440],
  lift: [523, 784],
  hold: [784],
  lower: [659, 440],
  done: [523, 659, 784, 1047],
};
const NOTE_S = 0.16;

export type Tune = keyof typeof TUNES;

let audio: AudioContext | undefined;

/** Browsers allow sound only after a press, so call this from one. */
export function allowSound(): Promise<void> {
  audio ??= new AudioContext();
  return audio.resume();
}

export function play(tune: Tune): void {
  // Notes given to a suspended context would all sound late, when it wakes.
  if (audio?.state !== "running") return;
  for (const [index, frequency] of TUNES[tune].entries()) {
    const start = audio.currentTime + index * NOTE_S;
    const tone = new OscillatorNode(audio, { type: "triangle", frequency });
    const volume = new GainNode(audio, { gain: 0 });
    volume.gain.setTargetAtTime(0.35, start, 0.008);
    volume.gain.setTargetAtTime(0, start + NOTE_S * 0.7, 0.05);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + NOTE_S + 0.3);
  }
}

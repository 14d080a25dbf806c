/** The binary frame of a station's live websocket, as app/wire/viewer_link.py writes it. */

export interface Channel {
  name: string;
  role?: string;
  unit?: string | null;
  scale?: number;
  offset?: number;
  kind?: "raw" | "envelope";
}

export interface Layout {
  sample_rate_hz: number;
  encoding: "int16" | "float32" | "float64";
  channels: Channel[];
}

/** The levels at a frame's last sample. What is undefined is NaN. */
export interface Levels {
  vlRms: number;
  vmRms: number;
  vlEnvelope: number;
  vmEnvelope: number;
  angleDeg: number;
}

export interface Frame {
  levels: Levels;
  firstSample: number;
  samples: number;
  /** Rows of one number per channel, before scale and offset. */
  numbers: Int16Array | Float32Array | Float64Array;
}

const FRAME_KIND = 2;
const FIRST_SAMPLE_AT = 56;
const NUMBERS_AT = 72;
const ARRAYS = { int16: Int16Array, float32: Float32Array, float64: Float64Array };

/** Null for a message that is no frame of this layout. */
export function decodeFrame(message: ArrayBuffer, layout: Layout): Frame | null {
  const Numbers = ARRAYS[layout.encoding];
  const samples = (message.byteLength - NUMBERS_AT) / (Numbers.BYTES_PER_ELEMENT * layout.channels.length);
  const view = new DataView(message);
  if (samples < 1 || !Number.isInteger(samples) || view.getUint8(0) !== FRAME_KIND) return null;
  const level = (index: number) => view.getFloat64(8 + 8 * index, true);
  return {
    levels: {
      vlRms: level(0),
      vmRms: level(1),
      vlEnvelope: level(2),
      vmEnvelope: level(3),
      angleDeg: level(4),
    },
    firstSample: Number(view.getBigUint64(FIRST_SAMPLE_AT, true)),
    samples,
    numbers: new Numbers(message, NUMBERS_AT),
  };
}

// The microphone as raw samples, and those as a WAV file.

const UNPROCESSED = { autoGainControl: false, echoCancellation: false, noiseSuppression: false };
const WARM_UP_MS = 150; // A device's first blocks may stutter.
const MAX_SILENCE_MS = 3000;
const MIN_CLOCK_MS = 1500;
const REMEDIES = {
  NotAllowedError: "The browser may not use the microphone. Allow it in the address bar.",
  NotFoundError: "There is no microphone. Plug one in.",
  NotReadableError: "The microphone cannot be opened. Close other programs that use it.",
};

/**
 * Calls onBlock with {channels, ms}, hundreds of times a second.
 * A microphone that is lost is closed whole before onLost, so none of it can feed a later take.
 */
export async function openMicrophone(onBlock, onLost) {
  let stream, context, node, watch;
  const close = () => {
    clearInterval(watch);
    if (node) node.port.onmessage = null;
    for (const track of stream?.getTracks() ?? []) {
      track.onended = track.onmute = null;
      track.stop();
    }
    context?.close();
  };
  const lose = () => { close(); onLost(); };
  try {
    stream = await navigator.mediaDevices.getUserMedia({ audio: UNPROCESSED });
    const [track] = stream.getAudioTracks();
    const settings = track.getSettings();
    // At the device's own rate, the browser has nothing to resample.
    context = new AudioContext({ sampleRate: settings.sampleRate });
    await context.audioWorklet.addModule("capture.js");
    node = new AudioWorkletNode(context, "capture", { numberOfOutputs: 0 });
    context.createMediaStreamSource(stream).connect(node);
    context.resume();
    await new Promise((resolve, reject) => {
      node.port.onmessage = () => context.currentTime > WARM_UP_MS / 1000 && resolve();
      setTimeout(() => reject(new Error("it sends no sound")), 3 * MAX_SILENCE_MS);
    });
    if (track.readyState === "ended") throw new Error("it was unplugged");
    let isAlive = true;
    node.port.onmessage = (event) => { isAlive = true; onBlock(event.data); };
    watch = setInterval(() => (isAlive ? (isAlive = false) : lose()), MAX_SILENCE_MS);
    track.onended = track.onmute = lose;
    return { rateHz: context.sampleRate, isProcessed: Object.keys(UNPROCESSED).some((name) => settings[name]) };
  } catch (error) {
    close();
    throw new Error(REMEDIES[error.name] ?? `The microphone cannot be opened (${error.message}). Check its plug.`);
  }
}

/** How many samples came in a second of the clock, or 0 if the take is too short to tell. */
export function countRate(blocks) {
  if (blocks.at(-1).ms - blocks[0].ms < MIN_CLOCK_MS) return 0;
  // Blocks come in bursts, and a busy machine stalls, so this is a trimmed mean of many stretches.
  const span = Math.floor(blocks.length / 4);
  const spansMs = blocks.slice(span).map((block, n) => block.ms - blocks[n].ms).sort((a, b) => a - b);
  const middle = spansMs.slice(spansMs.length / 4, spansMs.length * 3 / 4);
  const meanMs = middle.reduce((sum, ms) => sum + ms) / middle.length;
  return Math.round((1000 * span * blocks[0].channels[0].length) / Math.max(meanMs, 1));
}

export function peakOf(channels) {
  let peak = 0;
  for (const channel of channels) for (const sample of channel) peak = Math.max(peak, Math.abs(sample));
  return peak;
}

/** 32-bit float WAV, which holds exactly what the browser gave. */
export function asWav(blocks, rateHz) {
  // An interface with the microphone on its second input needs both channels kept.
  const isMono = blocks.every(([left, right]) => !right || left.every((x, n) => x === right[n]));
  const width = isMono ? 1 : 2;
  const samples = new Float32Array(width * blocks.reduce((sum, [left]) => sum + left.length, 0));
  let at = 0;
  for (const [left, right = left] of blocks) {
    for (let n = 0; n < left.length; n++) {
      samples[at++] = left[n];
      if (!isMono) samples[at++] = right[n];
    }
  }
  const format = new Uint32Array([16, 3 | (width << 16), rateHz, 4 * width * rateHz, (4 * width) | (32 << 16)]);
  const size = (bytes) => new Uint32Array([bytes]);
  const parts = ["RIFF", size(36 + samples.byteLength), "WAVEfmt ", format, "data", size(samples.byteLength), samples];
  return new Blob(parts, { type: "audio/wav" });
}

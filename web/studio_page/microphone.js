// The microphone as raw samples, and those as a WAV file.

const UNPROCESSED = { autoGainControl: false, echoCancellation: false, noiseSuppression: false };

/** Calls onBlock with an array of channels, hundreds of times a second. */
export async function openMicrophone(onBlock, onLost) {
  const stream = await navigator.mediaDevices.getUserMedia({ audio: UNPROCESSED });
  const [track] = stream.getAudioTracks();
  const settings = track.getSettings();
  // At the device's own rate, the browser has nothing to resample.
  const context = new AudioContext({ sampleRate: settings.sampleRate });
  await context.audioWorklet.addModule("capture.js");
  const node = new AudioWorkletNode(context, "capture", { numberOfOutputs: 0 });
  node.port.onmessage = (event) => onBlock(event.data);
  context.createMediaStreamSource(stream).connect(node);
  track.onended = onLost;
  await context.resume();
  return {
    rateHz: context.sampleRate,
    isProcessed: Object.keys(UNPROCESSED).some((name) => settings[name]),
    context,
  };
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

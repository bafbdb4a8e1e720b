// Plays 16-bit samples while they are still arriving.

const RATE_HZ = 24000;
const LEAD_S = 0.05;
const WAKING_MS = 5000;

// Resolves to the seconds played, once the last has sounded. The signal stops it at once.
// Call it in the click or key press itself: iOS lets sound start only there.
export async function play(request, signal) {
  // Otherwise an iPhone's silent switch mutes it.
  if (navigator.audioSession) navigator.audioSession.type = "playback";
  const context = new AudioContext({ sampleRate: RATE_HZ });
  const awake = context.resume().catch(() => {});
  const stopped = new Promise((resolve) => signal.addEventListener("abort", resolve));
  try {
    const reader = (await request()).body.getReader();
    await Promise.race([awake, stopped, new Promise((resolve) => setTimeout(resolve, WAKING_MS))]);
    if (context.state !== "running") throw new Error("The browser cannot play sound. Check the loudspeaker, and try again.");
    let held = new Uint8Array(), nextFrame = 0, nFrames = 0, ended;
    for (let part; !(part = await reader.read()).done; ) {
      // A chunk may end in the middle of a sample.
      const bytes = new Uint8Array(held.length + part.value.length);
      bytes.set(held);
      bytes.set(part.value, held.length);
      const samples = new Int16Array(bytes.buffer, 0, bytes.length >> 1);
      held = bytes.slice(samples.byteLength);
      if (!samples.length) continue;
      const buffer = new AudioBuffer({ length: samples.length, sampleRate: RATE_HZ });
      buffer.copyToChannel(Float32Array.from(samples, (sample) => sample / 32768), 0);
      const source = new AudioBufferSourceNode(context, { buffer });
      source.connect(context.destination);
      nextFrame = Math.max(nextFrame, Math.ceil((context.currentTime + LEAD_S) * RATE_HZ));
      source.start(nextFrame / RATE_HZ);
      nextFrame += samples.length;
      nFrames += samples.length;
      ended = new Promise((resolve) => { source.onended = resolve; });
    }
    await Promise.race([ended, stopped]);
    signal.throwIfAborted();
    return nFrames / RATE_HZ;
  } finally {
    context.close();
  }
}

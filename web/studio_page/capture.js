// Runs on the audio thread, and passes the microphone's samples on unchanged, with the time.
registerProcessor("capture", class extends AudioWorkletProcessor {
  process([channels]) {
    if (channels.length) this.port.postMessage({ channels: channels.map((channel) => channel.slice()), ms: Date.now() });
    return true;
  }
});

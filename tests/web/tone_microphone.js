// Stands in for the microphone, with a tone of its own for each take, and logs what a speaker saw.

const log = JSON.parse(localStorage.log ?? "[]");
let tone, track, state, saving;

window.microphone = {
  isPlugged: true,
  unplug() {
    this.isPlugged = false;
    track?.dispatchEvent(new Event("ended"));
  },
};

navigator.mediaDevices.getUserMedia = async () => {
  if (!microphone.isPlugged) throw new DOMException("", "NotFoundError");
  const context = new AudioContext({ sampleRate: 48000 });
  const outlet = context.createMediaStreamDestination();
  tone = new OscillatorNode(context);
  tone.connect(new GainNode(context, { gain: 0.2 })).connect(outlet);
  tone.start();
  [track] = outlet.stream.getAudioTracks();
  return outlet.stream;
};

new MutationObserver(() => {
  const was = state;
  state = document.body.dataset.state;
  if (state === "recording" && was !== state) {
    tone.frequency.value = 500 + 100 * log.length;
    log.push({ hz: tone.frequency.value, text: document.getElementById("prompt").textContent });
  }
  if (state === "saving" && ["recording", "stopping"].includes(was)) (saving = log.at(-1)).isMade = true;
  if (state !== "saving" && saving) {
    saving.isCalledSaved = /^(Saved|Refused)/.test(document.getElementById("status").textContent);
    saving = null;
  }
  localStorage.log = JSON.stringify(log);
}).observe(document, { subtree: true, attributeFilter: ["data-state"] });

const { start } = AudioBufferSourceNode.prototype;
AudioBufferSourceNode.prototype.start = function () {
  window.played = { samples: [...this.buffer.getChannelData(0)], rateHz: this.buffer.sampleRate };
  start.call(this);
};

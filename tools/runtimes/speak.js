// Speak a Piper export through sherpa-onnx's WebAssembly. Usage: node speak.js MODEL TEXT OUT.wav

const [model, text, output] = process.argv.slice(2);
const vits = { model, tokens: "tokens.txt", dataDir: "espeak-ng-data" };
const tts = require("sherpa-onnx").createOfflineTts({
  offlineTtsModelConfig: { offlineTtsVitsModelConfig: vits, numThreads: 1 },
  silenceScale: 1,
});
tts.save(output, tts.generate({ text, sid: 0, speed: 1 }));

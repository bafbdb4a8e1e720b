/* Speak a Piper export through sherpa-onnx's C interface. Usage: speak MODEL TEXT OUT.wav */

#include <sherpa-onnx/c-api/c-api.h>

int main(int n_arguments, char **arguments) {
    if (n_arguments != 4) return 2;
    SherpaOnnxOfflineTtsConfig config = {.max_num_sentences = 1};
    config.model.num_threads = 1;
    config.model.vits.model = arguments[1];
    config.model.vits.tokens = "tokens.txt";
    config.model.vits.data_dir = "espeak-ng-data";
    const SherpaOnnxOfflineTts *tts = SherpaOnnxCreateOfflineTts(&config);
    if (!tts) return 1;
    SherpaOnnxGenerationConfig asked = {.speed = 1, .silence_scale = 1};
    const SherpaOnnxGeneratedAudio *audio =
        SherpaOnnxOfflineTtsGenerateWithConfig(tts, arguments[2], &asked, 0, 0);
    return !audio || !SherpaOnnxWriteWave(audio->samples, audio->n, audio->sample_rate, arguments[3]);
}

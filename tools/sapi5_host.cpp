/* Drives an installed voice as SAPI does, through COM, and prints what its engine does.
 *
 * Usage: sapi5_host TOKEN. Wine's own SpVoice cannot speak, so this stands in for it.
 */

#include "../export/sapi5/engine.h"

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <string>

struct Site : EngineSite {
    long rate = 0;
    USHORT volume = 100;
    ULONGLONG stops_at = -1, n_bytes = 0;
    double energy = 0;

    STDMETHODIMP QueryInterface(REFIID, void **) override { return E_NOINTERFACE; }
    STDMETHODIMP_(ULONG) AddRef() override { return 2; }
    STDMETHODIMP_(ULONG) Release() override { return 1; }
    STDMETHODIMP GetEventInterest(ULONGLONG *interest) override { return *interest = -1, S_OK; }
    STDMETHODIMP_(DWORD) GetActions() override { return n_bytes >= stops_at ? ACTION_ABORT : 0; }
    STDMETHODIMP GetRate(long *found) override { return *found = rate, S_OK; }
    STDMETHODIMP GetVolume(USHORT *found) override { return *found = volume, S_OK; }
    STDMETHODIMP GetSkipInfo(int *, long *) override { return E_NOTIMPL; }
    STDMETHODIMP CompleteSkip(long) override { return S_OK; }

    STDMETHODIMP Write(const void *bytes, ULONG size, ULONG *written) override {
        for (ULONG n = 0; n < size / 2; n++) energy += std::pow(((const short *)bytes)[n], 2);
        n_bytes += *written = size;
        return S_OK;
    }

    STDMETHODIMP AddEvents(const SPEVENT *event, ULONG) override {
        unsigned long sample = event->ullAudioStreamOffset / 2;
        if (event->eEventId == SPEI_TTS_BOOKMARK)
            printf("[\"bookmark\", %lu, \"%ls\", %d], ", sample, (LPCWSTR)event->lParam, (int)event->wParam);
        else
            printf("[\"%s\", %lu, %d, %d], ", event->eEventId == SPEI_WORD_BOUNDARY ? "word" : "sentence",
                   sample, (int)event->lParam, (int)event->wParam);
        return S_OK;
    }
};

static void check(HRESULT result, const char *doing) {
    if (FAILED(result)) fprintf(stderr, "%s failed: %lx\n", doing, result), exit(1);
}

static void speak(const char *name, TtsEngine *engine, Site site) {
    SPVSTATE say = {SPVA_Speak, 0x409, 0, 0, 0, 100}, mark = say;
    mark.eAction = SPVA_Bookmark;
    TextFragment last = {nullptr, say, L"sold on the quiet river.", 24, 40};
    TextFragment middle = {&last, mark, L"17", 2, 0}, first = {&middle, say, L"Warm bread is", 13, 5};
    printf("{\"name\": \"%s\", \"events\": [", name);
    check(engine->Speak(0, WAVE_FORMAT, nullptr, &first, &site), "Speak");
    printf("null], \"samples\": %lu, \"rms\": %f}\n", (unsigned long)site.n_bytes / 2,
           std::sqrt(site.energy / (site.n_bytes / 2 + 1e-9)));
}

int wmain(int, wchar_t **arguments) {
    ISpObjectToken *token;
    ISpObjectWithToken *owner;
    TtsEngine *engine;
    WCHAR written[40];
    DWORD size = sizeof written;
    CLSID class_id;
    std::wstring id = L"SOFTWARE\\Microsoft\\Speech\\Voices\\Tokens\\";
    id += arguments[1];
    check(CoInitialize(nullptr), "CoInitialize");
    check(CoCreateInstance(CLSID_SpObjectToken, nullptr, CLSCTX_ALL, IID_ISpObjectToken,
                           (void **)&token), "Making a token");
    check(token->SetId(nullptr, (L"HKEY_LOCAL_MACHINE\\" + id).c_str(), FALSE), "SetId");
    LSTATUS read = RegGetValueW(HKEY_LOCAL_MACHINE, id.c_str(), L"CLSID", RRF_RT_REG_SZ, nullptr,
                                written, &size);
    check(HRESULT_FROM_WIN32(read), "Reading the class");
    check(CLSIDFromString(written, &class_id), "CLSIDFromString");
    check(CoCreateInstance(class_id, nullptr, CLSCTX_ALL, TTS_ENGINE, (void **)&engine), "Making the engine");
    check(engine->QueryInterface(IID_ISpObjectWithToken, (void **)&owner), "QueryInterface");
    check(owner->SetObjectToken(token), "SetObjectToken");
    GUID format;
    WAVEFORMATEX *wave;
    check(engine->GetOutputFormat(nullptr, nullptr, &format, &wave), "GetOutputFormat");
    printf("{\"name\": \"format\", \"rate_hz\": %lu}\n", wave->nSamplesPerSec);
    Site plain, stopped, changed;
    stopped.stops_at = wave->nAvgBytesPerSec / 2, changed.rate = 10, changed.volume = 50;
    speak("stopped", engine, stopped);
    speak("plain", engine, plain);
    speak("changed", engine, changed);
    owner->Release();
    return engine->Release();
}

/* A SAPI5 engine that passes text to a Python process, and its sound and events back.
 *
 * The voice runs in a process of its own, so it serves 32-bit programs too, and a fault in it
 * cannot end a screen reader. cli/sapi5/protocol.py has the other end, and describes the protocol.
 */

#include "engine.h"

#include <cstdint>
#include <string>
#include <vector>

namespace {

enum Request : int32_t { NEXT, SPEAK };
enum Reply : int32_t { END, AUDIO, WORD_START, SENTENCE_START, BOOKMARK };

constexpr size_t MAX_COMMAND_LENGTH = 32768;
LONG n_objects = 0;

class Speaker {
  public:
    int32_t rate_hz = 0;

    ~Speaker() { stop(); }

    /* A process that has died is started again by the next text. */
    bool start(std::wstring command) {
        if (replies) return true;
        HANDLE ends[3] = {};
        SECURITY_ATTRIBUTES inherited = {sizeof inherited, nullptr, TRUE};
        ends[2] = CreateFileW(L"NUL", GENERIC_WRITE, FILE_SHARE_WRITE, &inherited, OPEN_EXISTING, 0, 0);
        bool is_started = CreatePipe(&ends[0], &requests, &inherited, 0) &&
                          CreatePipe(&replies, &ends[1], &inherited, 0) &&
                          SetHandleInformation(requests, HANDLE_FLAG_INHERIT, 0) &&
                          SetHandleInformation(replies, HANDLE_FLAG_INHERIT, 0) && launch(command, ends);
        for (HANDLE end : ends) CloseHandle(end);
        return (is_started && read(&rate_hz, sizeof rate_hz)) || stop();
    }

    bool read(void *into, DWORD size) {
        for (DWORD done = 0, n; done < size; done += n)
            if (!ReadFile(replies, (char *)into + done, size - done, &n, nullptr) || !n) return stop();
        return true;
    }

    bool write(const void *from, DWORD size) {
        DWORD n;
        return !size || WriteFile(requests, from, size, &n, nullptr) || stop();
    }

    bool write(const std::vector<int32_t> &numbers) {
        return write(numbers.data(), numbers.size() * sizeof(int32_t));
    }

  private:
    HANDLE requests = nullptr, replies = nullptr;

    /* The process gets these handles alone, and none of its host's files or sockets. */
    static bool launch(std::wstring &command, HANDLE (&ends)[3]) {
        SIZE_T size = 0;
        InitializeProcThreadAttributeList(nullptr, 1, 0, &size);
        std::vector<char> memory(size);
        STARTUPINFOEXW startup = {};
        startup.lpAttributeList = (LPPROC_THREAD_ATTRIBUTE_LIST)memory.data();
        STARTUPINFOW &info = startup.StartupInfo;
        info.cb = sizeof startup;
        info.dwFlags = STARTF_USESTDHANDLES;
        info.hStdInput = ends[0], info.hStdOutput = ends[1], info.hStdError = ends[2];
        if (!InitializeProcThreadAttributeList(startup.lpAttributeList, 1, 0, &size)) return false;
        PROCESS_INFORMATION process;
        bool is_started =
            UpdateProcThreadAttribute(startup.lpAttributeList, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST,
                                      ends, sizeof ends, nullptr, nullptr) &&
            CreateProcessW(nullptr, &command[0], nullptr, nullptr, TRUE,
                           CREATE_NO_WINDOW | EXTENDED_STARTUPINFO_PRESENT, nullptr, nullptr, &info,
                           &process);
        DeleteProcThreadAttributeList(startup.lpAttributeList);
        if (is_started) CloseHandle(process.hThread), CloseHandle(process.hProcess);
        return is_started;
    }

    /* The process ends when its input does. */
    bool stop() {
        for (HANDLE *own : {&requests, &replies})
            if (*own) CloseHandle(*own), *own = nullptr;
        return false;
    }
};

class Engine final : public TtsEngine, public ISpObjectWithToken {
  public:
    Engine() { InterlockedIncrement(&n_objects); }

    ~Engine() {
        if (token) token->Release();
        InterlockedDecrement(&n_objects);
    }

    STDMETHODIMP QueryInterface(REFIID wanted, void **found) override {
        *found = nullptr;
        if (wanted == IID_IUnknown || wanted == TTS_ENGINE) *found = (TtsEngine *)this;
        if (wanted == IID_ISpObjectWithToken) *found = (ISpObjectWithToken *)this;
        return *found ? (AddRef(), S_OK) : E_NOINTERFACE;
    }

    STDMETHODIMP_(ULONG) AddRef() override { return InterlockedIncrement(&n_references); }

    STDMETHODIMP_(ULONG) Release() override {
        LONG n_left = InterlockedDecrement(&n_references);
        if (!n_left) delete this;
        return n_left;
    }

    /* A token's name is its key. We read that ourselves, as Wine's tokens give no values. */
    STDMETHODIMP SetObjectToken(ISpObjectToken *given) override {
        LPWSTR id;
        if (!given || token || FAILED(given->GetId(&id))) return E_INVALIDARG;
        std::wstring key = id;
        CoTaskMemFree(id);
        key.erase(0, key.find(L'\\') + 1);
        std::vector<WCHAR> value(MAX_COMMAND_LENGTH);
        DWORD size = value.size() * sizeof(WCHAR);
        if (RegGetValueW(HKEY_LOCAL_MACHINE, key.c_str(), L"Command", RRF_RT_REG_SZ, nullptr,
                         value.data(), &size))
            return E_FAIL;
        command = value.data();
        (token = given)->AddRef();
        return S_OK;
    }

    STDMETHODIMP GetObjectToken(ISpObjectToken **found) override {
        return (*found = token) ? (token->AddRef(), S_OK) : S_FALSE;
    }

    STDMETHODIMP GetOutputFormat(const GUID *, const WAVEFORMATEX *, GUID *format,
                                 WAVEFORMATEX **wave) override {
        if (!speaker.start(command)) return E_FAIL;
        if (!(*wave = (WAVEFORMATEX *)CoTaskMemAlloc(sizeof **wave))) return E_OUTOFMEMORY;
        DWORD rate_hz = speaker.rate_hz;
        **wave = {WAVE_FORMAT_PCM, 1, rate_hz, 2 * rate_hz, 2, 16, 0};
        *format = WAVE_FORMAT;
        return S_OK;
    }

    STDMETHODIMP Speak(DWORD, REFGUID, const WAVEFORMATEX *, const TextFragment *first,
                       EngineSite *site) override {
        std::vector<const TextFragment *> fragments;
        for (; first; first = first->next) fragments.push_back(first);
        if (!speaker.start(command) || !send(fragments, site)) return E_FAIL;
        for (ULONGLONG n_bytes = 0;;) {
            DWORD actions = site->GetActions();
            if (actions & ACTION_SKIP) site->CompleteSkip(0);
            if (actions & (ACTION_ABORT | ACTION_SKIP)) return S_OK;
            struct { int32_t kind, first, second; } reply;
            if (!speaker.write({NEXT}) || !speaker.read(&reply, sizeof reply)) return E_FAIL;
            if (reply.kind == END) return S_OK;
            if (reply.kind == AUDIO) {
                if (HRESULT fault = play(reply.first, site); FAILED(fault)) return fault;
                n_bytes += reply.first * sizeof(int16_t);
                continue;
            }
            SPEVENT event = {};
            event.eEventId = reply.kind == WORD_START ? SPEI_WORD_BOUNDARY : SPEI_SENTENCE_BOUNDARY;
            event.ullAudioStreamOffset = n_bytes;
            event.lParam = reply.first, event.wParam = reply.second;
            std::wstring name;
            if (reply.kind == BOOKMARK && (size_t)reply.first < fragments.size()) {
                name.assign(fragments[reply.first]->text, fragments[reply.first]->length);
                event.eEventId = SPEI_TTS_BOOKMARK;
                event.elParamType = SPET_LPARAM_IS_STRING;
                event.lParam = (LPARAM)name.c_str(), event.wParam = _wtol(name.c_str());
            }
            site->AddEvents(&event, 1);
        }
    }

  private:
    LONG n_references = 1;
    ISpObjectToken *token = nullptr;
    std::wstring command;
    Speaker speaker;

    bool send(const std::vector<const TextFragment *> &fragments, EngineSite *site) {
        long rate = 0;
        site->GetRate(&rate);
        bool is_sent = speaker.write({SPEAK, (int32_t)rate, (int32_t)fragments.size()});
        for (const TextFragment *own : fragments) {
            const SPVSTATE &state = own->state;
            int32_t length = own->text ? own->length : 0;
            is_sent = is_sent &&
                      speaker.write({state.eAction, (int32_t)state.RateAdj, (int32_t)state.PitchAdj.MiddleAdj,
                                     (int32_t)state.Volume, (int32_t)state.EmphAdj, (int32_t)state.SilenceMSecs,
                                     (int32_t)own->source_offset, length}) &&
                      speaker.write(own->text, length * sizeof(WCHAR));
        }
        return is_sent;
    }

    /* The volume is asked for each piece, so that it can change in mid-sentence. */
    HRESULT play(int32_t n_samples, EngineSite *site) {
        std::vector<int16_t> samples(n_samples);
        if (!speaker.read(samples.data(), n_samples * sizeof(int16_t))) return E_FAIL;
        USHORT percent = 100;
        site->GetVolume(&percent);
        for (int16_t &sample : samples) sample = sample * (percent < 100 ? percent : 100) / 100;
        ULONG written;
        return site->Write(samples.data(), n_samples * sizeof(int16_t), &written);
    }
};

struct Factory final : IClassFactory {
    STDMETHODIMP QueryInterface(REFIID wanted, void **found) override {
        *found = wanted == IID_IUnknown || wanted == IID_IClassFactory ? this : nullptr;
        return *found ? S_OK : E_NOINTERFACE;
    }

    STDMETHODIMP_(ULONG) AddRef() override { return 2; }
    STDMETHODIMP_(ULONG) Release() override { return 1; }

    STDMETHODIMP CreateInstance(IUnknown *outer, REFIID wanted, void **found) override {
        if (outer) return CLASS_E_NOAGGREGATION;
        Engine *engine = new Engine;
        HRESULT result = engine->QueryInterface(wanted, found);
        engine->Release();
        return result;
    }

    STDMETHODIMP LockServer(BOOL is_locked) override {
        InterlockedAdd(&n_objects, is_locked ? 1 : -1);
        return S_OK;
    }
} factory;

}  // namespace

/* Each installed voice has a class of its own, so that removing one leaves the others. */
STDAPI DllGetClassObject(REFCLSID, REFIID wanted, void **found) {
    return factory.QueryInterface(wanted, found);
}

STDAPI DllCanUnloadNow() { return n_objects ? S_FALSE : S_OK; }

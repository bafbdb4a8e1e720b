/* The part of SAPI5 that engines see, which MinGW's headers lack. */

#include <initguid.h>
#include <windows.h>

#include <sapi.h>

DEFINE_GUID(TTS_ENGINE, 0xa74d7c8e, 0x4cc5, 0x4f2f, 0xa6, 0xeb, 0x80, 0x4d, 0xee, 0x18, 0x50, 0x0e);
DEFINE_GUID(WAVE_FORMAT, 0xc31adbae, 0x527f, 0x4ff5, 0xa2, 0x30, 0xf6, 0x2b, 0xb6, 0x1f, 0xf7, 0x0c);

enum { ACTION_ABORT = 1, ACTION_SKIP = 2 };

struct TextFragment {
    TextFragment *next;
    SPVSTATE state;
    LPCWSTR text;
    ULONG length, source_offset;
};

struct EngineSite : ISpEventSink {
    virtual DWORD STDMETHODCALLTYPE GetActions() = 0;
    virtual HRESULT STDMETHODCALLTYPE Write(const void *bytes, ULONG size, ULONG *written) = 0;
    virtual HRESULT STDMETHODCALLTYPE GetRate(long *rate) = 0;
    virtual HRESULT STDMETHODCALLTYPE GetVolume(USHORT *percent) = 0;
    virtual HRESULT STDMETHODCALLTYPE GetSkipInfo(int *unit, long *count) = 0;
    virtual HRESULT STDMETHODCALLTYPE CompleteSkip(long count) = 0;
};

struct TtsEngine : IUnknown {
    virtual HRESULT STDMETHODCALLTYPE Speak(DWORD flags, REFGUID format, const WAVEFORMATEX *wave,
                                            const TextFragment *fragments, EngineSite *site) = 0;
    virtual HRESULT STDMETHODCALLTYPE GetOutputFormat(const GUID *wanted, const WAVEFORMATEX *like,
                                                      GUID *format, WAVEFORMATEX **wave) = 0;
};

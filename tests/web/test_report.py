import re

import soundfile
from support import RATE_HZ, SENTENCES, spoken, write_speech

from voicewright import api

MARKUP = '<script>document.title = "ran"</script><b>bold</b>'


def test_the_report_stands_alone_plays_and_keeps_text_as_text(corpus, tmp_path, page):
    source = write_speech(tmp_path / "in", count=2)
    (source / "s00.txt").write_text(MARKUP)
    soundfile.write(source / "s01.wav", (6 * spoken()[1][0].samples).clip(-1, 1), RATE_HZ)
    scores = (api.build(corpus, source=source, jobs=1), api.evaluate(corpus, jobs=1))[1]
    path, requested = api.report(corpus, jobs=1), []
    page.on("request", lambda request: requested.append(request.url))
    page.goto(path.as_uri())
    assert [url for url in requested if not url.startswith("data:")] == [path.as_uri()]
    assert page.title() != "ran" and page.locator("b, script").count() == 0
    flagged = page.locator("section:has(.kind)")
    assert flagged.first.locator(".said").text_content() == MARKUP
    clipped = flagged.filter(has_text="clipping")
    assert clipped.locator(".word").all_text_contents() == re.findall(r"\w+", SENTENCES[1].lower())
    seconds = clipped.locator("audio").evaluate(
        "a => new Promise(done => { a.onloadedmetadata = () => done(a.duration); a.load(); })"
    )
    assert abs(seconds - spoken()[1][0].seconds) < 0.01
    assert page.locator("img").evaluate_all("all => all.every(image => image.naturalWidth > 0)")
    assert page.locator("tr", has_text="Mel-cepstral").inner_text().split()[-1] == str(
        scores["mcd_db"]
    )

import re

import soundfile
from pages import PHONE, assert_accessible
from playwright.sync_api import expect
from support import RATE_HZ, SENTENCES, spoken, write_speech

from voicewright import api

MARKUP = '<script>document.title = "ran"</script><b>bold</b>'
LINES = """cells => cells.map(cell => {
  const range = new Range();
  range.selectNodeContents(cell.firstElementChild ?? cell);
  return range.getClientRects().length;
})"""


def test_the_report_stands_alone_plays_and_leads_to_each_flagged_word(corpus, tmp_path, page):
    source = write_speech(tmp_path / "in", count=3)
    (source / "s00.txt").write_text(MARKUP)
    (source / "s02.txt").write_text(SENTENCES[2].replace("yellow", "magnificent yellow"))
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
    assert_accessible(page)

    page.set_viewport_size(PHONE)
    assert page.locator("td.number").evaluate_all(LINES) == [1] * page.locator("td.number").count()
    page.get_by_role("link", name=f"{flagged.count()} flagged").click()
    page.locator(".links", has_text="unspoken-word").get_by_role("link", name="reader/s02").click()
    take = page.locator("section:target")
    expect(take.locator("li")).to_contain_text('"magnificent" seems not to be said')
    for shown in (take.locator(".said mark"), take.locator(".flagged .word")):
        expect(shown).to_have_text("magnificent")
        expect(shown).to_be_in_viewport(ratio=1)
    expect(take.locator(".legend")).to_contain_text("Pink is the word that a flag names")
    assert take.locator(".tick").all_text_contents()[:3] == ["0 s", "0.5 s", "1 s"]
    for name, count in (("30 utterances", 30), ("held-out", scores["held_out"])):
        page.locator(f"a[href*='{name}'], a:text-is('{name}')").click()
        expect(page.locator(":target li")).to_have_count(count)
        expect(page.locator(":target li").first).to_be_in_viewport()

import random
import subprocess
import sys

import pyarrow as pa
import pytest

from hazardrank.text import keywords
from hazardrank.text.keywords import check_keyword, holding
from hazardrank.text.spelling import standard
from hazardrank.text.tokens import hashtags, spaced_words


@pytest.mark.parametrize(
    ("keyword", "held", "not_held"),
    [
        (
            "tax",
            ["Tax!", "a #TAX", "ｔａｘ", "t&#97;x", "ta\u00adx", "新tax法"],
            ["taxi", "#syntax"],
        ),
        (
            "tax",
            ["the tax's end"],
            ["@tax", "https://a.example/tax", "tax.example.org/a", "", None],
        ),
        ("#Tax", ["#tax", "(#TAX)", "＃tax #b"], ["tax", "#taxes", "#tax_cut", "a#tax"]),
        ("sea wall", ["Sea  wall", "sea-wall", "#sea #wall", "#sea_wall"], ["seawall", "wall sea"]),
        ("#sea wall", ["#sea wall"], ["sea wall"]),
        ("covid-19", ["COVID-19", "covid ١٩"], ["covid-190"]),
        ("don't", ["DON'T", "don’t", "dont"], ["don"]),
        ("Straße", ["STRASSE", "straße"], ["strassen"]),
        ("ırmak", ["IRMAK", "Irmak'ta", "İrmak"], ["ırmaklar"]),
        ("#الانتخابات", ["#الإنتخابات", "#الانتخـــابات"], ["الانتخابات"]),
        ("预算", ["教育预算通过", "#预算案"], ["预先计算"]),
        ("予算 案", ["予算案です", "予算　案"], ["予算の案"]),
        ("#予算", ["新しい#予算 です"], ["#予算の話", "予算"]),
        ("ภาษี", ["ขึ้นภาษีอีก"], ["ภาษา"]),
        ("बजट", ["शिक्षा बजट"], ["बजटों"]),
    ],
)
def test_a_keyword_matches_whole_words_in_any_spelling(keyword, held, not_held):
    found = holding(pa.array(held + not_held), [keyword])
    assert found.tolist() == [True] * len(held) + [False] * len(not_held)


def test_any_keyword_will_do_across_chunks_and_batches(monkeypatch):
    monkeypatch.setattr(keywords, "_BATCH", 2)
    texts = pa.chunked_array([["pier", "none", "nil"], [], ["nought", "férry"]], pa.string())
    assert holding(texts, ["férry", "pier"]).tolist() == [True, False, False, False, True]
    assert not holding(texts, []).any()
    assert holding(texts[:0], ["pier"]).shape == (0,)


def test_keywords_agree_with_the_words_and_hashtags_of_topics():
    rng = random.Random(0)
    pieces = [*"nNtTıİI  #@'’.ｎ\u200d", "&#110;", "http:", "&amp;"]
    texts = ["".join(rng.choices(pieces, k=8)) for _ in range(5000)]
    for word in ("nt", "in", "i"):
        words = [word in standard(spaced_words(text)).split() for text in texts]
        tags = [f"#{word}" in map(standard, hashtags(text)) for text in texts]
        assert any(tags)
        assert holding(pa.array(texts), [word]).tolist() == words
        assert holding(pa.array(texts), [f"#{word}"]).tolist() == tags


@pytest.mark.parametrize(
    "keyword", ["", " ", "#", "👍", "@ann", "tax @ann", "https://a.example", "tax*", "#1", "C++"]
)
def test_a_keyword_that_cannot_match_is_refused_with_a_fix(keyword):
    with pytest.raises(ValueError, match=r"; (write|list|leave)"):
        check_keyword(keyword)


def test_keywords_need_no_gensim():
    code = "import sys, hazardrank.text.keywords; print('gensim' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"

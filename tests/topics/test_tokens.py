import random

import pytest

from hazardrank.study.settings.topics import TopicSettings
from hazardrank.text.tokens import hashtags, spaced_words
from hazardrank.topics.bags import bags_of
from hazardrank.topics.week import Week, find_topics


def known(*texts):
    return bags_of(texts).words


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Roads &amp; bridges &#8212; NOW", "roads bridges now"),
        ("Read https://t.example/Ab1?x=2#top, then vote", "read then vote"),
        ("Cut short http://t…", "cut short"),
        ("See pic.example.com/a1 and www.example.org or example.org/long/pa...", "see and or"),
        ("Yes and/or no 24/7", "yes and or no 24 7"),
        ("Thanks @Amber_Otter, @bold-heron.bsky.social. Next", "thanks next"),
        ("#AVeryLongHashtagIndeed2024 #snake_case", "averylonghashtagindeed2024 snake_case"),
        ("We won’t cut Otter's fund", "we wont cut otter s fund"),
        ("Straße ＦＵＬＬ 𝐛𝐨𝐥𝐝 cafe\u0301", "strasse full bold café"),
        ("love❤️hate 👍🏽 co\u00adoperate", "love hate cooperate"),
        ("शिक्षा बजट", "शिक्षा बजट"),
        ("Бюджет ميزانية 예산", "бюджет ميزانية 예산"),
        ("教育预算https://t.example/a通过", "教育 育预 预算 通过"),
        ("新しいワクチンの予算", "ワクチン 予算"),
        ("&#" + "9" * 5000 + ";", "9" * 5000),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_words_are_found_without_links_handles_and_marks(text, words):
    assert spaced_words(text).split() == words.split()


@pytest.mark.parametrize(
    ("text", "tags"),
    [
        ("#Budget, #BUDGET and (#sea_wall).", {"#budget", "#sea_wall"}),
        ("We are #1 in #2024, says C#net; it&#39;s so", set()),
        ("https://t.example/page#part", set()),
        ("#शिक्षा ＃予算の話 #Éire", {"#शिक्षा", "#予算の話", "#éire"}),
    ],
)
def test_hashtags_need_a_letter_and_ignore_case(text, tags):
    assert hashtags(text) == tags


@pytest.mark.parametrize("seed", range(3))
def test_any_text_gives_words_that_only_spaces_divide(seed):
    rng = random.Random(seed)
    text = "".join(chr(rng.randrange(rng.choice([128, 0x3100, 0x20000]))) for _ in range(20_000))
    words = spaced_words(text)
    assert words.split() == [word for word in words.split(" ") if word]
    assert not set(words) & set("@#/.")


def test_stop_words_numbers_and_retweet_marks_are_unknown_but_bill_is_a_subject():
    assert known("RT @a: I don't like the 2 bills, or this bill &amp; 2day's vote htt…") == [
        "2day", "bill", "bills", "like", "vote",
    ]  # fmt: skip


def test_a_language_loses_its_stop_words_only_in_a_week_that_uses_it():
    assert known("Die Brücke war nicht sicher, und der Hafen ist zu") == [
        "brücke",
        "hafen",
        "sicher",
    ]
    assert known("Soldiers die in a war") == ["die", "soldiers", "war"]


def test_two_languages_in_one_week_both_lose_their_stop_words():
    texts = ["el puente de la ciudad y los barcos del puerto", "der Hafen ist nicht für die Boote"]
    assert known(*texts) == ["barcos", "boote", "ciudad", "hafen", "puente", "puerto"]


def test_a_word_of_one_post_alone_is_unknown():
    bags = bags_of(["ferry ferry pier", "ferry fares", "walrus walrus"])
    assert bags.words == ["ferry"]
    assert dict(zip(bags.posts, bags.counts.toarray()[:, 0], strict=True)) == {0: 2, 1: 1}


def test_a_week_whose_posts_share_nothing_keeps_every_word():
    assert known("ferry pier", "school lunch") == ["ferry", "lunch", "pier", "school"]


@pytest.mark.parametrize(
    "spellings",
    [
        "istanbul İstanbul İSTANBUL ISTANBUL",
        "ılık ILIK Ilık",
        "الانتخابات الإنتخابات الانتخـــابات الاِنْتِخَابَات",
        "آمال امال أمال ٱمال",
        "مسؤول مسئول",
        "شاطئ شاطىء",
        "مصطفى مصطفي مصطفی",
        "حكومة حكومه حکومة",
        "رؤية2030 رؤية٢٠٣٠ رویه۲۰۳۰",
    ],
)
def test_spellings_are_one_word_and_one_hashtag_shown_as_the_commonest(spellings):
    commonest, *others = spellings.split()
    texts = [f"#{word}" for word in (*others, *[commonest] * 4)]
    bags = bags_of(texts)
    assert (bags.words, len(bags)) == ([commonest], len(texts))
    ((topic,),) = find_topics(Week(texts, [TopicSettings(method="hashtags")]))
    assert (topic.label, len(topic.posts)) == (f"#{commonest}", len(texts))


def test_stop_words_go_in_any_spelling():
    assert known("BU KÖPRÜ İÇİN NASIL VE NEDEN BAZI") == ["köprü"]
    assert known("الى الجسر فى هذة التى علی") == ["الجسر"]

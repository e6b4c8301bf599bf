"""One standard spelling for a word that Turkish, Arabic or Persian writers spell in several ways.

The standard spelling is for comparing. It may be one that nobody writes, so it is never shown.
"""

import re
from collections.abc import Mapping

# Marks for vowels, hamza and recitation on an Arabic letter, and tatweel, which stretches a word.
_MARKS = re.compile(
    "(?<=[\u0620-\u06d5])[\u0610-\u061a\u0640\u064b-\u065f\u0670\u06d6-\u06ed]+|\u0640"
)
_ALEF, _WAW, _YEH, _HEH, _KAF, _HAMZA = "\u0627\u0648\u064a\u0647\u0643\u0621"
# Each variant and its replacement. They are applied in this order.
_VARIANTS = (
    ("\u0131", "i"),  # dotless i, since a capital I may stand for either
    ("\u0626" + _WAW, _WAW + _WAW),  # before waw, a hamza sits on either yeh or waw
    *((alef, _ALEF) for alef in "\u0622\u0623\u0625\u0671"),  # with madda, hamza or wasla
    ("\u0624", _WAW),  # with hamza
    *((yeh, _YEH) for yeh in "\u0626\u0649\u06cc"),  # with hamza, alef maqsura, Persian yeh
    (_YEH + _HAMZA, _YEH),  # the hamza beside yeh, not on it
    *((heh, _HEH) for heh in "\u0629\u06c0"),  # teh marbuta, Persian heh with hamza
    ("\u06a9", _KAF),  # Persian kaf
    *((chr(zero + digit), str(digit)) for zero in (0x660, 0x6F0) for digit in range(10)),
)
# A regular expression. Text that does not match it is in the standard spelling already.
HAS_VARIANT = "[\u0131\u0610-\u06f9]"
_HAS_VARIANT = re.compile(HAS_VARIANT)


def standard(text: str) -> str:
    """The standard spelling of text whose case and width are already folded."""
    if text.isascii() or not _HAS_VARIANT.search(text):
        return text
    text = _MARKS.sub("", text)
    for variant, replacement in _VARIANTS:
        text = text.replace(variant, replacement)
    return text


def commonest(uses: Mapping[str, int]) -> str:
    """The spelling to show: the most used, then the shortest, then the first in the alphabet."""
    return min(uses, key=lambda spelling: (-uses[spelling], len(spelling), spelling))

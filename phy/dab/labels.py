"""The letters of labels: the complete EBU Latin repertoire of ETSI TS 101 756, annex C."""

# Sixteen codes in each row. The unused ones and the control codes are NUL here.
_LETTERS = (
    "\0ĘĮŲĂĖĎȘȚĊ\0\0ĠĹŻŃ"
    "ąęįųăėďșțċŇĚġĺż\0"
    " !\"#ł%&'()*+,-./"
    "0123456789:;<=>?"
    "@ABCDEFGHIJKLMNO"
    "PQRSTUVWXYZ[Ů]Ł_"
    "Ąabcdefghijklmno"
    "pqrstuvwxyz«ů»ĽĦ"
    "áàéèíìóòúùÑÇŞß¡Ÿ"
    "âäêëîïôöûüñçşğ\u0131ÿ"
    "ĶŅ©ĢĞěňőŐ€£$ĀĒĪŪ"
    "ķņĻģļİńűŰ¿ľ°āēīū"
    "ÁÀÉÈÍÌÓÒÚÙŘČŠŽÐĿ"
    "ÂÄÊËÎÏÔÖÛÜřčšžđŀ"
    "ÃÅÆŒŷÝÕØÞŊŔĆŚŹŤð"
    "ãåæœŵýõøþŋŕćśźťħ"
)
_CODES = {letter: code for code, letter in enumerate(_LETTERS) if letter != "\0"}
_CODES["Đ"] = _CODES["Ð"]  # The two look alike, and share a code.
LENGTH = 16


def label_bytes(text: str) -> bytes:
    """Encode a label, padded with spaces to 16 letters.

    >>> label_bytes("Sjö").hex(" ")[:11]
    '53 6a 97 20'
    """
    if len(text) > LENGTH:
        raise ValueError(f"may have at most {LENGTH} letters, got {text!r:.40}")
    if strange := [letter for letter in text if letter not in _CODES]:
        raise ValueError(f"may have only the EBU's Latin letters, and {strange[0]!r} is none")
    return bytes(_CODES[letter] for letter in text.ljust(LENGTH))


def label_text(codes: bytes) -> str:
    return "".join(_LETTERS[code] for code in codes)

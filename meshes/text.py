"""Text as editors, spreadsheets and Windows save it."""

import codecs

MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


def _wide_encoding(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = data[:400]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def is_unicode(data: bytes) -> bool:
    return bool(_wide_encoding(data)) or data.decode(errors="ignore").encode() == data


def decode(data: bytes) -> str:
    """The text, with plain newlines and without byte-order marks. Raises UnicodeError if it is not text."""
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise
        # Keys and numbers are ASCII in every legacy code page, so a wrong guess can only garble a comment or a label.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise UnicodeError("it holds binary data")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")

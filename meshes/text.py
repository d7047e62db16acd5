"""Text as editors, spreadsheets and Windows save it."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _wide_or_marked(data: bytes) -> str | None:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if encoding is None and head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return encoding


def is_unicode(data: bytes) -> bool:
    return bool(_wide_or_marked(data)) or data.decode(errors="ignore").encode() == data


def decode(data: bytes) -> str:
    """The text, with plain newlines and without byte-order marks. Raises UnicodeError if it is not text."""
    encoding = _wide_or_marked(data)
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

"""A memo as a Word file, to edit before it is signed."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import docx
import numpy as np
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Cm, Pt, RGBColor

from campaigns.report.memo import blocks as kinds

_TEXT_WIDTH_CM = 17.4
_SIZES_PT = {"Normal": 9.5, "Title": 17, "Heading 1": 11.5, "Heading 2": 10}
_LONGEST_WORD, _MOST_LETTERS = 16, 60  # by which a column's width goes
_LETTER_CM_PER_PT, _MARGINS_CM = 0.023, 0.4


def write_word_file(path: Path, title: str, blocks: Sequence[kinds.Block]) -> None:
    document = docx.Document()
    document.core_properties.title, document.core_properties.author = title, "coexsim"
    document.core_properties.comments = ""
    (section,) = document.sections
    section.page_width, section.page_height = Cm(21), Cm(29.7)
    section.left_margin = section.right_margin = Cm((21 - _TEXT_WIDTH_CM) / 2)
    section.top_margin = section.bottom_margin = Cm(1.5)
    for name, size_pt in _SIZES_PT.items():
        style: Any = document.styles[name]
        style.font.name, style.font.size = "Calibri", Pt(size_pt)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after = Pt(3 if name == "Normal" else 7), Pt(2)
        spacing.line_spacing = 1
    for block in blocks:
        _add(document, block)
    document.save(str(path))


def _legal(text: str) -> str:
    """Replace unprintable characters with spaces, since XML cannot hold control characters."""
    return "".join(c if c.isprintable() or c in "\n\t" else " " for c in text.replace("\r\n", "\n"))


def _add(document: Any, block: kinds.Block) -> None:
    match block:
        case kinds.Heading(text, level, new_page):
            document.add_heading(
                _legal(text), level - 1
            ).paragraph_format.page_break_before = new_page
        case kinds.Verdict(text):
            font = document.add_paragraph().add_run(_legal(text)).font
            font.bold, font.size, font.color.rgb = True, Pt(11), RGBColor(0, 0x3C, 0x5E)
        case kinds.Items(texts, numbered):
            for text in texts:
                document.add_paragraph(_legal(text), "List Number" if numbered else "List Bullet")
        case kinds.Table():
            _add_table(document, block)
        case kinds.Picture(path, caption, width_cm):
            document.add_picture(str(path), width=Cm(width_cm))
            document.paragraphs[-1].paragraph_format.keep_with_next = True
            document.add_paragraph(_legal(caption), "Caption")
            for paragraph in document.paragraphs[-2:]:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        case kinds.Verbatim(text):
            font = document.add_paragraph().add_run(_legal(text)).font
            font.name, font.size = "Consolas", Pt(8)
        case kinds.Signature(fields):
            line = "     ".join(f"{field}: {'_' * 20}" for field in fields)
            document.add_paragraph(line).paragraph_format.space_before = Pt(26)
        case _:
            document.add_paragraph(_legal(block))


def _add_table(document: Any, block: kinds.Table) -> None:
    rows, size_pt = [block.headings, *block.rows], 7 if len(block.headings) > 6 else 8.5
    widths_cm = _widths_cm(rows, size_pt)
    table = document.add_table(0, len(widths_cm), "Table Grid")
    table.autofit = False
    for column, width_cm in zip(table.columns, widths_cm, strict=True):
        column.width = Cm(width_cm)
    for number, texts in enumerate(rows, start=-1):
        for cell, text in zip(table.add_row().cells, texts, strict=True):
            (paragraph,) = cell.paragraphs
            paragraph.paragraph_format.space_before = paragraph.paragraph_format.space_after = Pt(1)
            font = paragraph.add_run(_legal(text)).font
            font.size, font.bold = Pt(size_pt), number < 0 or number in block.strong_rows


def _widths_cm(rows: Sequence[Sequence[str]], size_pt: float) -> list[float]:
    """Return the widths of a table's columns, which together fill the width of the text.

    Each column first gets room for its longest word. Longer texts share what is left.
    """
    least_cm, whole_cm = list[float](), list[float]()
    for column in zip(*rows, strict=True):
        # A short cell stays on one line, so that no minus sign is parted from its number.
        pieces = ([text] if len(text) < _LONGEST_WORD else text.split() for text in column)
        word = max((len(word) for each in pieces for word in each), default=1)
        text = min(max(word, *map(len, column)), _MOST_LETTERS)
        for found, letters in (least_cm, min(word, _LONGEST_WORD)), (whole_cm, text):
            found.append(_MARGINS_CM + letters * size_pt * _LETTER_CM_PER_PT)
    least, whole = np.array(least_cm), np.array(whole_cm)
    share = np.clip((_TEXT_WIDTH_CM - least.sum()) / ((whole - least).sum() or 1), 0, 1)
    widths = least + share * (whole - least)
    return (widths * _TEXT_WIDTH_CM / widths.sum()).tolist()

"""A memo as a Word file, to edit before it is signed."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Cm, Pt, RGBColor

from campaigns.report.memo import blocks as kinds

_TEXT_WIDTH_CM = 17.4
_SIZES_PT = {"Normal": 9.5, "Title": 17, "Heading 1": 11.5, "Heading 2": 10}
_LEAST_LETTERS, _MOST_LETTERS = 6, 60  # by which a column's width goes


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
    """XML has no room for control characters."""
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
            line = "     ".join(f"{field}: {'_' * 24}" for field in fields)
            document.add_paragraph(line).paragraph_format.space_before = Pt(26)
        case _:
            document.add_paragraph(_legal(block))


def _add_table(document: Any, block: kinds.Table) -> None:
    rows, size_pt = [block.headings, *block.rows], 7 if len(block.headings) > 6 else 8.5
    letters = [
        min(max(_LEAST_LETTERS, *map(len, column)), _MOST_LETTERS) + 3
        for column in zip(*rows, strict=True)
    ]
    table = document.add_table(0, len(letters), "Table Grid")
    table.autofit = False
    for column, count in zip(table.columns, letters, strict=True):
        column.width = Cm(_TEXT_WIDTH_CM * count / sum(letters))
    for number, texts in enumerate(rows, start=-1):
        for cell, text in zip(table.add_row().cells, texts, strict=True):
            (paragraph,) = cell.paragraphs
            paragraph.paragraph_format.space_before = paragraph.paragraph_format.space_after = Pt(1)
            font = paragraph.add_run(_legal(text)).font
            font.size, font.bold = Pt(size_pt), number < 0 or number in block.strong_rows

import openpyxl
import pytest


@pytest.fixture
def saved(tmp_path):
    """Save text, bytes, or a workbook given as {sheet name: rows}."""

    def save(content, name="input.csv", encoding="utf-8"):
        path = tmp_path / name
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                page = book.create_sheet(title)
                for row in rows:
                    page.append(row)
            book.save(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save

import re

from seabedava import manual


def test_the_html_manual_has_every_page_and_no_link_or_picture_that_leads_nowhere(tmp_path):
    manual.write_html(tmp_path)
    texts = {path.name: path.read_text(encoding="utf-8") for path in tmp_path.glob("*.html")}
    assert {f"{path.stem}.html" for path in manual.folder().glob("*.md")} == set(texts)
    for name, text in texts.items():
        assert f'href="{name}"' in texts["index.html"], f"the index lacks {name}"
        for target, heading in re.findall(r'(?:href|src)="([^"#]*)#?([^"]*)"', text):
            assert (tmp_path / (target or name)).is_file(), f"{name}: {target}"
            assert not heading or f'id="{heading}"' in texts[target or name], f"{name}: {target}#{heading}"

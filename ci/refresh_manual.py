"""Run the manual's examples, and write in the outputs that have changed.

    ci/refresh_manual.py [--pictures] [PAGE ...]

With --pictures, the images that a page's commands draw replace those in docs/images.
Read the diff afterwards, since the text beside an output may quote it. Examples that fail, or that leave out
the middle of their output, are listed and stay as they are.
"""

import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from reference import manual


def mismatches(text: str, pictures: bool) -> list[manual.Mismatch]:
    found = []
    for run in (manual.shell_mismatches, manual.python_mismatches):
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(manual.ROOT / "examples", Path(folder, "examples"))
            os.chdir(folder)
            try:
                found += run(text)
                for name in re.findall(r"\]\(images/(.+?)\)", text) if pictures else ():
                    if os.path.exists(name):
                        shutil.copy(name, manual.ROOT / "docs/images")
            finally:
                os.chdir(manual.ROOT)
    return found


def refresh(page: Path, pictures: bool) -> bool:
    """Whether every example of the page is now right."""
    texts, problems = [], []
    for text in manual.parts(page):
        try:
            text, left = manual.refreshed(text, mismatches(text, pictures))
            problems += [f"{wrong.source}\n{wrong.report}" for wrong in left]
        except manual.Unavailable as error:
            problems.append(f"not run: {error}")
        texts.append(text)
    if texts != manual.parts(page):
        page.write_text("".join(texts), "utf-8")
        print(f"{page}: refreshed")
    for problem in problems:
        print(f"{page}: {problem}")
    return not problems


if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "Agg"
    pages = [Path(name).resolve() for name in sys.argv[1:] if name != "--pictures"] or manual.PAGES
    sys.exit(False in [refresh(page, "--pictures" in sys.argv) for page in pages])

"""Run the manual's examples, and write in the outputs that have changed: ci/refresh_manual.py [PAGE ...]

Read the diff afterwards, since the text beside an output may quote it. Examples that fail, or that leave out
the middle of their output, are listed and stay as they are.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from reference import manual


def mismatches(text: str) -> list[manual.Mismatch]:
    found = []
    for run in (manual.shell_mismatches, manual.python_mismatches):
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(manual.ROOT / "examples", Path(folder, "examples"))
            os.chdir(folder)
            try:
                found += run(text)
            finally:
                os.chdir(manual.ROOT)
    return found


def refresh(page: Path) -> bool:
    """Whether every example of the page is now right."""
    texts, problems = [], []
    for text in manual.parts(page):
        try:
            text, left = manual.refreshed(text, mismatches(text))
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
    pages = [Path(name).resolve() for name in sys.argv[1:]] or manual.PAGES
    sys.exit(False in [refresh(page) for page in pages])

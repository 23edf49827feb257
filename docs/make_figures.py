"""Run examples or pages and save their figures: `make_figures.py FOLDER "SCRIPT [ARGUMENTS]" ...`.

A page's figures are the PNG files that its examples save.
"""

import doctest
import runpy
import shlex
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

GENERATOR = Path(__file__).resolve().parents[1] / "examples/generate_survey.py"


def save_small(source, path):
    Image.open(source).convert("RGB").quantize(128).save(path, optimize=True)


def draw_script(words, folder):
    sys.argv, script = words, Path(words[0])
    sys.path.insert(0, str(script.parent))
    runpy.run_path(str(script), run_name="__main__")
    path = folder / f"{script.stem.removeprefix('plot_')}.png"
    plt.savefig(path)
    save_small(path, path)


def draw_page(page, folder):
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        sys.argv = [str(GENERATOR), "survey.csv"]
        runpy.run_path(str(GENERATOR))
        doctest.testfile(str(page), module_relative=False, optionflags=doctest.ELLIPSIS)
        for picture in Path().glob("*.png"):
            save_small(picture, folder / f"{page.stem}_{picture.name}")


folder, *commands = sys.argv[1:]
plt.switch_backend("agg")
plt.rcParams["savefig.dpi"] = 80
plt.show = lambda: None
for command in commands:
    print(f"\n{command}")
    if command.endswith(".md"):
        draw_page(Path(command).resolve(), Path(folder).resolve())
    else:
        draw_script(shlex.split(command), Path(folder))
    plt.close("all")

"""Run examples and save their figures: `make_figures.py FOLDER "SCRIPT [ARGUMENTS]" ...`."""

import runpy
import shlex
import sys
from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

folder, *commands = sys.argv[1:]
plt.switch_backend("agg")
plt.show = lambda: None
for command in commands:
    print(f"\n{command}")
    sys.argv = shlex.split(command)
    script = Path(sys.argv[0])
    sys.path.insert(0, str(script.parent))
    runpy.run_path(str(script), run_name="__main__")
    path = Path(folder, script.stem.removeprefix("plot_") + ".png")
    plt.savefig(path, dpi=80)
    plt.close("all")
    Image.open(path).convert("RGB").quantize(128).save(path, optimize=True)

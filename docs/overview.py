"""The README's picture, from the folder in which the tutorial was followed.

python docs/overview.py FOLDER
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

PANELS = {
    "1. The mask": "radio.png",
    "2. Errors against SIR": "radio/plots/01-dab-radio-sir.png",
    "3. The distance": "radio/plots/levels-01-dab-radio.png",
    "4. Who loses the broadcast": "map/coverage.png",
}

if __name__ == "__main__":
    figure, panels = plt.subplots(2, 2, figsize=(12, 9), height_ratios=(4, 5), layout="constrained")
    for axes, (title, name) in zip(panels.flat, PANELS.items(), strict=True):
        axes.imshow(plt.imread(Path(sys.argv[1], name)))
        axes.set_title(title, loc="left", fontsize=15, fontweight="bold")
        axes.set_anchor("N")
        axes.axis("off")
    figure.savefig(Path(__file__).parent / "images" / "overview.png", dpi=120)
